#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "methods/shared/daily.hpp"
#include "methods/shared/weather/weather_plan.hpp"
#include "methods/simulation.hpp"

namespace ombros {

class AnomalyModel;
class SeasonalCycle;

/// An InputError unless the weather and the observed daily rain share a year of days, and every
/// season that has rain. WeatherGenerator calls it; a method that knows its rain before the fit
/// does so too, so that `check` finds the fault.
void demand_shared_days(const Experiment& experiment, const WeatherPlan& plan,
                        const Daily& observed_mm);

/// Makes a member's daily weather from its daily rain. Any run of days can be made by itself,
/// since the weather's memory fades and each day has its own random stream. Const and thread-safe.
class WeatherGenerator {
 public:
  /// The days before a run that are simulated to bring the weather's memory into step.
  static constexpr int64_t kLeadDays = 365;
  /// One member's rain in mm on some of the plan's days, averaged as the observed rain was.
  /// NaN stands for any rain.
  using DailyRain = std::function<std::vector<float>(const TimeAxis::Slice& days)>;

  /// It learns from the days on which `observed_mm` has a value, so cut that to the training. The
  /// fit takes about a tenth of a second. `given` holds weather that members keep on its dates,
  /// as in a hindcast. The plan outlives the generator.
  WeatherGenerator(const Experiment& experiment, const WeatherPlan& plan, const Daily& observed_mm,
                   SeriesTable given = {});
  ~WeatherGenerator();

  /// Writes every column on some of the plan's days. It asks `rain` once: for these days, the
  /// kLeadDays before them and two after, as far as they lie in the plan. So runs of decades cost
  /// least.
  void write(int64_t member, const TimeAxis::Slice& days, const DailyRain& rain, Sink& sink) const;

 private:
  /// Where the known columns are in the plan's layout; -1 for none.
  struct Known {
    int temperature = -1;
    int tmin = -1;
    int tmax = -1;
    int pet = -1;
  };
  /// Turns a day's anomalies into values, and adds the columns that are worked out.
  void finish_day(int64_t day, std::span<const double> anomalies, std::span<double> values) const;
  void change_climate(int64_t day, std::span<double> values) const;

  const Experiment& experiment_;
  const WeatherPlan& plan_;
  Known known_;
  std::vector<Daily> given_;  ///< by column of the record
  std::vector<SeasonalCycle> cycles_;
  std::vector<std::pair<double, double>> limits_;
  bool has_pet_factor_ = false;
  std::unique_ptr<const AnomalyModel> model_;
};

}  // namespace ombros

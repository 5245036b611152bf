#pragma once

#include <list>
#include <memory>
#include <mutex>

#include "methods/neyman_scott/plan.hpp"
#include "methods/neyman_scott/simulate/rain_generator.hpp"

namespace ombros {
class WeatherGenerator;
}

namespace ombros::neyman_scott {

/// The items of a simulation: first the records of the trial at the gauges, then for each member
/// its rain and its weather, in stretches of time.
class Simulator {
 public:
  /// With `refits` the members come from those. An InputError if a storm would have more cells than
  /// can be drawn. The experiment and the plan outlive the simulator.
  Simulator(Model model, std::vector<Model> refits, const Experiment& experiment, const Plan& plan,
            Warnings& warnings);
  ~Simulator();
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;

  /// What the generators of the refits may take together, unless two take more.
  static constexpr double kKeptBytes = 2e8;

  [[nodiscard]] static int64_t steps_per_item(const Plan& plan);
  [[nodiscard]] int64_t items() const {
    return trial_items_ + experiment_.realizations * (rain_items_ + weather_items_);
  }
  /// -1 for the trial.
  [[nodiscard]] int64_t member_of(int64_t item) const {
    return floor_div(std::max<int64_t>(item - trial_items_, -1), rain_items_ + weather_items_);
  }
  void run(int64_t item, Context& context, Sink& sink) const;

 private:
  using SharedGenerator = std::shared_ptr<const RainGenerator>;

  [[nodiscard]] const Model& model_of(int64_t realization) const;
  [[nodiscard]] SharedGenerator generator_at(const OutputPlaces& places, const Region& region,
                                             const Model& model) const;
  /// At the plan's places, from those that were last used if it is among them.
  [[nodiscard]] SharedGenerator generator_of(const Model& model) const;
  void write_rain(int64_t member, int64_t stretch, Context& context, Sink& sink) const;
  void write_weather(int64_t member, int64_t stretch, Context& context, Sink& sink) const;
  void write_trial(int64_t record, Context& context, Sink& sink) const;

  const Experiment& experiment_;
  const Plan& plan_;
  Model model_;
  std::vector<Model> refits_;
  Region region_;
  int64_t trial_items_;
  int64_t rain_items_;  ///< of one member
  int64_t weather_items_;
  std::unique_ptr<const WeatherGenerator> weather_;

  mutable std::mutex mutex_;
  mutable std::list<std::pair<const Model*, SharedGenerator>> kept_;  ///< the newest first
};

}  // namespace ombros::neyman_scott

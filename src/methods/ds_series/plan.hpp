#pragma once

#include <bitset>
#include <optional>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "methods/ds_series/neighbour_fill.hpp"
#include "methods/ds_series/options.hpp"
#include "methods/shared/daily.hpp"
#include "methods/shared/places.hpp"
#include "methods/shared/weather/weather_plan.hpp"
#include "schema/groups.hpp"

namespace ombros::ds_series {

inline constexpr int64_t kYearDays = 365;
/// A day with less counts as dry, as in the report.
inline constexpr double kWetDayMm = 0.2;

struct Covariate {
  std::string name;
  Daily series;
  bool categorical = false;
};

/// The experiment as checked before the calibration, with its inputs on one count of days.
struct Plan {
  Plan(const Experiment& given, const Options& chosen, Warnings& warnings);

  [[nodiscard]] bool is_network() const { return gauges.size() > 1; }
  [[nodiscard]] int64_t first_training_day() const { return training_mm.front().first_day; }
  [[nodiscard]] int64_t training_days() const { return training_mm.front().days(); }
  /// Whether the store holds rain at places other than the gauges, withheld ones included.
  [[nodiscard]] bool is_elsewhere() const;
  /// Whether some rain must be interpolated.
  [[nodiscard]] bool interpolates() const { return is_elsewhere() || !observed.withheld.empty(); }

  const Experiment& experiment;
  Options options;

  ObservedGauges observed;      ///< as it was read, or as the store under `model` has it
  int64_t training_offset = 0;  ///< of the first training day in `observed`
  Stations gauges;              ///< those that are learnt from
  std::optional<NeighbourFill> neighbours;  ///< of a network
  /// By gauge, with the gaps filled that the neighbours can fill.
  std::vector<Daily> training_mm;
  int64_t filled_values = 0;
  Daily mean_mm;  ///< of `training_mm`; NaN on the days that cannot be copied

  TimeAxis period;
  int64_t first_simulated_day = 0;
  /// By day_of_year(): what a network never observes, and so is not simulated.
  std::bitset<kYearDays> unobserved_season;
  std::vector<Daily> known_mm;  ///< by gauge, as they were given; empty without `inputs.known`
  std::vector<Covariate> covariates;

  OutputPlaces places;
  std::optional<ChangeFactors> changes;
  std::optional<WeatherPlan> weather;
};

/// The mean over gauges that share their days; NaN where one of them is.
[[nodiscard]] Daily mean_of(const std::vector<Daily>& gauges);

}  // namespace ombros::ds_series

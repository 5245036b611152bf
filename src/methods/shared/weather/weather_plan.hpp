#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "core/options.hpp"
#include "methods/experiment.hpp"
#include "schema/change_factors.hpp"
#include "schema/weather.hpp"

namespace ombros {

/// The row of `inputs.weather` for a method's entry.
[[nodiscard]] InputSpec weather_input();

/// Declares the option `latitude`, which only a record without `pet` needs.
[[nodiscard]] std::optional<double> read_latitude(OptionReader& reader);

/// The weather that a run will carry, as checked before any fit.
struct WeatherPlan {
  /// From `inputs.weather`, or else from the store under `model`; none if neither has columns of
  /// numbers. Without `latitude_deg`, that of the stations or of a grid in degrees is taken.
  [[nodiscard]] static std::optional<WeatherPlan> of(const Experiment& experiment,
                                                     const TimeAxis& period,
                                                     std::optional<double> latitude_deg,
                                                     const std::optional<ChangeFactors>& changes,
                                                     Warnings& warnings);

  /// Sentences for `check`.
  [[nodiscard]] std::vector<std::string> describe() const;
  /// Of the fit on one rank and of so many members, without the making of their rain.
  [[nodiscard]] double cpu_seconds(int64_t members) const;
  /// In the store, for store_bytes().
  [[nodiscard]] double values(int64_t members) const;
  /// Puts the record into the group `observed`.
  void add_record(Group& observed) const;

  SeriesTable record;  ///< the columns of numbers, on all their days
  /// The record's columns, then those that are worked out: `temperature` as the mean of `tmin` and
  /// `tmax`, and `pet`. It goes into Outline::weather.
  WeatherLayout layout;
  std::optional<double> pet_latitude_deg;  ///< set if `pet` is worked out
  ChangeFactors changes;
};

}  // namespace ombros

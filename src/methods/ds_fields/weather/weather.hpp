#pragma once

// The weather of the record and of the scenario, checked and in one coding.

#include <span>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "methods/ds_fields/options.hpp"
#include "methods/shared/daily.hpp"

namespace ombros::ds_fields {

/// Consecutive days, counted from 1970-01-01.
struct Days {
  int64_t first = 0;
  int64_t count = 0;
  [[nodiscard]] int64_t end() const { return first + count; }
  [[nodiscard]] static Days of(const TimeAxis& time);
};

/// The values of some days; NaN beyond the series.
[[nodiscard]] Daily cut_to(const Daily& series, const Days& days);
[[nodiscard]] inline int64_t known_days(const Daily& series, const Days& days) {
  return series.known_days(days.first, days.count);
}
/// Gives a series the other's value on the days that have none, and grows it to hold them.
void fill_gaps(Daily& series, const Daily& other);

struct WeatherVariable {
  std::string name;
  Neighbourhood neighbourhood;
  std::vector<std::string> categories;  ///< the names of the values 0, 1, ...; empty for amounts
  Daily record;
  Daily scenario;
};

struct Weather {
  /// The weather type comes first. Unless `has_own_types`, its record is still to be filled in.
  std::vector<WeatherVariable> variables;
  bool has_own_types = false;
  bool follows_record = false;  ///< `scenario: record`

  [[nodiscard]] WeatherVariable& type() { return variables.front(); }
  [[nodiscard]] const WeatherVariable& type() const { return variables.front(); }
};

/// From `inputs.weather` and `inputs.scenario`. Warns of days beyond the training days' range.
[[nodiscard]] Weather read_weather(const Experiment& experiment, const Options& options,
                                   const Days& training, const Days& period, Warnings& warnings);

/// An InputError if some day of the period has none of `training_days` in its season.
void demand_seasons(const Experiment& experiment, std::span<const int64_t> training_days,
                    const Days& period, const Neighbourhood& season);

}  // namespace ombros::ds_fields

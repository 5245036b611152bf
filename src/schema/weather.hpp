#pragma once

// The group `weather`: each member's daily weather, as NAME(weather_time, realization).

#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "core/tables.hpp"
#include "statistics/aggregation.hpp"

namespace ombros {

inline constexpr const char* kWeatherGroup = "weather";
inline constexpr const char* kWeatherTime = "weather_time";

/// The columns that ombros knows: the day's mean, lowest and highest temperature in degrees
/// Celsius, and its potential evaporation in mm.
inline constexpr const char* kTemperature = "temperature";
inline constexpr const char* kTmin = "tmin";
inline constexpr const char* kTmax = "tmax";
inline constexpr const char* kPet = "pet";

struct WeatherColumn {
  std::string name;
  std::string units;  ///< empty where they are not known
  Aggregation rule = Aggregation::mean;

  /// A known name brings its own unit and rule. Any other column is averaged.
  [[nodiscard]] static WeatherColumn named(const std::string& name, const std::string& units = "");
  /// Its path in the store: "weather/tmax".
  [[nodiscard]] std::string variable() const;

  bool operator==(const WeatherColumn&) const = default;
};

/// The weather that an ensemble carries; none if there are no columns.
struct WeatherLayout {
  TimeAxis days;  ///< they cover the time of the rain
  std::vector<WeatherColumn> columns;

  [[nodiscard]] const WeatherColumn* find(std::string_view name) const;
  /// The same columns on those of the days that touch a span.
  [[nodiscard]] WeatherLayout touching(const Span& span) const;

  bool operator==(const WeatherLayout&) const = default;
};

/// The observed weather in the group `observed`: `weather_NAME(weather_time)`, with its unit.
void add_observed_weather(Group& group, const SeriesTable& weather);
/// No columns if the group holds none.
[[nodiscard]] SeriesTable read_observed_weather(const Group& group);

}  // namespace ombros

#pragma once

#include <optional>
#include <string_view>

#include "readers/source/rain_unit.hpp"

namespace ombros {

/// What is sought in a table in time: gauges, any quantities as they are written, or weather whose
/// known columns get the names and units of schema/weather.
enum class Content { rain, series, weather };

/// What a column's name says that it holds.
enum class Role {
  unknown,
  date,  ///< or a time, or both
  year,
  month,
  day,
  day_of_year,
  hour,
  minute,
  id,
  name,
  x,
  y,
  longitude,
  latitude,
  elevation,
  days_summed,  ///< the days over which the row's value was collected
  remark,       ///< flags, comments, row numbers
  weather,      ///< a quantity that is not rain
  rain,
};

[[nodiscard]] Role role_named(std::string_view name);

/// The unit of rain in a header such as "Rain (0.1 mm)" or "precip_in", or in a title.
[[nodiscard]] std::optional<RainUnit> unit_named(std::string_view name);

}  // namespace ombros

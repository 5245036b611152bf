#pragma once

// Where a member's rain came from: the day of the record that it copies, or a value that was given.

#include "schema/layout.hpp"

namespace ombros {

/// `source_day(time, realization, station)`: an index into the time of the observed gauges. All
/// gauges of a network share the day, so a store of other places has it as (time, realization).
inline constexpr const char* kSourceDay = "source_day";
/// Its value where the rain was given.
inline constexpr int32_t kKnownSource = -1;

[[nodiscard]] inline Variable source_day_variable(std::vector<std::string> dimensions) {
  return {kSourceDay,
          Variable::Type::int32,
          std::move(dimensions),
          {{"long_name",
            "the copied day, as an index into the observed group's time; -1 where the value was "
            "known"}}};
}

/// Bytes that are 1 where the rain was given and not simulated: `known(time)` for one gauge,
/// `known(time, station)` for a network and `known(time, y, x)` for fields.
inline constexpr const char* kKnown = "known";

}  // namespace ombros

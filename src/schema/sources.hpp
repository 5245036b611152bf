#pragma once

// Where a member's rain came from: the day of the record that it copies, or a value that was given.

#include "schema/layout.hpp"

namespace ombros {

/// `source_day(time, realization, station)`: an index into the time of the observed gauges. All
/// gauges of a network share the day. A store of other places has none.
inline constexpr const char* kSourceDay = "source_day";
/// Its value where nothing was copied: the rain was given at some gauge, or is missing.
inline constexpr int32_t kKnownSource = -1;

[[nodiscard]] inline Variable source_day_variable() {
  return {kSourceDay,
          Variable::Type::int32,
          {"time", "realization", "station"},
          {{"long_name",
            "the copied day, as an index into the observed group's time; -1 where the value was "
            "known"}}};
}

/// Bytes that are 1 where the rain was given and not simulated: `known(time)` for one gauge,
/// `known(time, station)` for a network and `known(time, y, x)` for fields.
inline constexpr const char* kKnown = "known";

}  // namespace ombros

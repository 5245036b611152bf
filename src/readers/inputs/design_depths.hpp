#pragma once

#include "core/tables.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// A table with the columns `duration`, `years` and `depth_mm`, under the names of
/// schema/design_table. A duration carries its unit, as in 5min, unless its column is called
/// `duration_min` or `duration_h`. Depths that fall with the duration or the years are refused.
[[nodiscard]] NumberTable read_design_depths(Source& source);

/// Whether a table has durations with their units, and so is not one of plain numbers.
[[nodiscard]] bool holds_design_depths(Source& source);

/// With `duration_min` for `duration`, so that a file of these numbers reads back.
[[nodiscard]] NumberTable with_minutes(NumberTable design_depths);

}  // namespace ombros

#pragma once

#include "core/tables.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// The storms' motion as the columns `u` (towards east) and `v` (towards north), in m/s. It is read
/// from a table, or from grids of both, which are averaged over their cells.
[[nodiscard]] SeriesTable read_motion(Source& source);

}  // namespace ombros

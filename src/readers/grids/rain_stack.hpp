#pragma once

#include <memory>

#include "core/grid_stack.hpp"
#include "readers/grids/raster.hpp"

namespace ombros {

struct RainStack {
  std::shared_ptr<GridStack> stack;
  Crs crs;
  bool is_one_scan = false;  ///< a single field of rates, for which mm/h says more than mm
};

/// Opens the files of an input as one stack in mm per step; no field is read yet. `fallback` is
/// the projection of files that state none.
[[nodiscard]] RainStack open_rain_stack(Source& source, const Crs& fallback);

}  // namespace ombros

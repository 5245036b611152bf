#pragma once

#include <span>

#include "export/place_map.hpp"

namespace ombros::exports {

/// First-order conservative remapping onto the grid of `--like`. The corners of each new cell are
/// projected onto the store's grid, and the cell takes the mean of the old cells by the area that
/// it shares with each. The new cells tile the plane, so every drop is counted once.
///
/// `domain` is NaN in the old cells that never have a value. A new cell that the others cover in
/// part takes the mean of that part; if missing counts as dry, the mean over the whole cell.
[[nodiscard]] PlaceMap regridded(const Grid& grid, const Crs& crs, std::span<const float> domain,
                                 const Request& request, Warnings& warnings);

}  // namespace ombros::exports

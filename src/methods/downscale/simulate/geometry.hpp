#pragma once

#include <vector>

#include "methods/downscale/simulate/lattice.hpp"

namespace ombros::downscale {

/// Where and at which sizes rain is downscaled.
struct Geometry {
  Geometry(Blocks coarse_cells, const Scales& sizes)
      : blocks(std::move(coarse_cells)), scales(sizes), lattice(blocks, scales) {}

  /// A block's sides in cells.
  [[nodiscard]] double block_columns() const {
    return blocks.width_m() / blocks.grid.cell_width_m();
  }
  [[nodiscard]] double block_rows() const {
    return blocks.height_m() / blocks.grid.cell_height_m();
  }

  Blocks blocks;
  Scales scales;
  Lattice lattice;
};

}  // namespace ombros::downscale

#pragma once

#include <vector>

#include "core/errors.hpp"
#include "methods/downscale/simulate/blocks.hpp"
#include "methods/experiment.hpp"
#include "methods/input_ensemble.hpp"

namespace ombros::downscale {

/// How the cells of `inputs.rain` lie over the output's grid.
///
/// A fine cell belongs to the coarse cell that holds its centre. A total holds for a whole coarse
/// cell, so the grid is widened to hold those that the output touches, and is cut again at the end.
struct CoarseCells {
  /// An InputError if the two do not meet, or if the coarse cells are the smaller ones.
  [[nodiscard]] static CoarseCells of(const Experiment& experiment, const InputEnsemble& rain,
                                      const Grid& grid, Warnings& warnings);

  Blocks blocks;                ///< on the widened grid
  std::vector<int64_t> places;  ///< of each block in `inputs.rain`
  int64_t first_column = 0;     ///< of the output's grid in the widened one
  int64_t first_row = 0;
};

}  // namespace ombros::downscale

#pragma once

// What a coarse field tells about the rain inside its blocks.

#include <span>
#include <vector>

#include "methods/downscale/simulate/blocks.hpp"
#include "methods/downscale/simulate/model.hpp"

namespace ombros::downscale {

/// How many blocks of this size make the reference distance.
[[nodiscard]] int64_t blocks_in_reference(double block_m, double reference_m);

/// For each block, its squared second difference at the reference distance, summed over both axes.
/// An axis that lacks the values counts as much as the other; NaN if both do.
[[nodiscard]] std::vector<float> squared_curvatures(const Blocks& blocks, const Scales& scales,
                                                    std::span<const float> values);

/// m and L of the ContrastLaw for each coarse step, over the blocks that have cells, smoothed in
/// time.
struct CoarseSigns {
  CoarseSigns(const Blocks& blocks, const Scales& scales, const CoarseRain& rain);

  std::vector<float> rates_mm_h;
  std::vector<float> roughness;
};

/// D at its own lag over D at another near it, as rain usually has it.
[[nodiscard]] double contrast_ratio(const Scales& scales, double lag_m);

/// The standard deviation, in coarse steps, of that smoothing: days are less alike than hours.
[[nodiscard]] double smoothing_steps(const Scales& scales);

}  // namespace ombros::downscale

#pragma once

#include <span>

#include "core/context.hpp"
#include "methods/downscale/simulate/geometry.hpp"

namespace ombros::downscale {

/// Turns z of one coarse step, as (step, cell), into depths in mm that have each block's total.
/// Cells of blocks whose rate is not known, and cells outside the blocks, become NaN. `pattern` has
/// a factor for each cell, or is empty.
///
/// What the smooth parts left of the shortfalls is added to z in rounds, ever less smoothly, until
/// the factor that finally makes a block exact is too near 1 to show its edges. The correction
/// fades towards both ends of the coarse step, so that it needs no other step and leaves no jump in
/// time.
void meet_totals(const Geometry& geometry, std::span<const float> rates_mm_h,
                 std::span<const float> pattern, std::span<float> z, Context& context);

}  // namespace ombros::downscale

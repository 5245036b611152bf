#pragma once

#include <cstdint>

#include "core/aligned_vector.hpp"

namespace ombros::phase_annealing {

/// Doubles in the widest vector. The kernels take only whole multiples of it.
inline constexpr int64_t kLanes = 8;

[[nodiscard]] constexpr int64_t whole_lanes(int64_t count) {
  return (count + kLanes - 1) / kLanes * kLanes;
}

/// Doubles that start on a vector's boundary.
using Lanes = AlignedVector<double>;

/// A field on the radar's grid as the kernels want it: with one more row, and with rows of
/// Lattice::pitch values. The margin lets a cell be compared with its next neighbours.
using Plane = Lanes;

}  // namespace ombros::phase_annealing

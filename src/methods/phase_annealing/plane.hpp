#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace ombros::phase_annealing {

/// Doubles in the widest vector. The kernels take only whole multiples of it.
inline constexpr int64_t kLanes = 8;

[[nodiscard]] constexpr int64_t whole_lanes(int64_t count) {
  return (count + kLanes - 1) / kLanes * kLanes;
}

template <typename T>
struct LaneAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{kLanes * sizeof(double)};

  LaneAllocator() = default;
  template <typename Other>
  explicit LaneAllocator(const LaneAllocator<Other>& /*other*/) {}
  T* allocate(size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
  }
  void deallocate(T* values, size_t /*count*/) { ::operator delete(values, kAlignment); }
  bool operator==(const LaneAllocator&) const = default;
};

/// Doubles that start on a vector's boundary.
using Lanes = std::vector<double, LaneAllocator<double>>;

/// A field on the radar's grid as the kernels want it: with one more row, and with rows of
/// Lattice::pitch values. The margin lets a cell be compared with its next neighbours.
using Plane = Lanes;

}  // namespace ombros::phase_annealing

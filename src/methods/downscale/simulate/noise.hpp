#pragma once

// Gaussian noise that moves and changes, as a function of time alone: any step can be made without
// those before it, which is what lets work items start anywhere.
//
// It is a sum of Fourier modes on a torus somewhat larger than the grid. A mode has knots, one
// lifetime apart, and each knot has a random phase p. At the share s of the way between two knots,
//     mode = amplitude [cos(s pi/2) exp(i (p0 - k.d0)) + sin(s pi/2) exp(i (p1 - k.d1))]
// where k is the wave vector and d how far the storm has moved. Since p is random, d may be counted
// from any fixed time. It is counted from the start of the epoch in which the knot began to count,
// so that no motion is summed over more than two epochs, however long the period is.

#include <span>
#include <string_view>
#include <vector>

#include "methods/downscale/simulate/kernels.hpp"
#include "methods/downscale/simulate/lattice.hpp"
#include "numerics/field_synthesis.hpp"

namespace ombros::downscale {

inline constexpr int64_t kEpochSteps = 96;
/// A knot counts for two lifetimes, and must not outlast the next epoch.
inline constexpr double kLongestLifetimeSteps = kEpochSteps / 2.0 - 1;
inline constexpr double kShortestLifetimeSteps = 0.4;

/// The first step whose motion the noise of a step depends on. Steps count from 1970.
[[nodiscard]] constexpr int64_t first_remembered_step(int64_t step) {
  return (floor_div(step, kEpochSteps) - 1) * kEpochSteps;
}

/// The cells of the periodic grid, a whole number of nodes each way.
struct Torus {
  Torus(const Grid& grid, const Lattice& lattice, const Scales& scales);

  int64_t spacing;  ///< of the lattice
  int64_t columns;
  int64_t rows;
  double width_m;
  double height_m;
};

/// The state of one member's noise in each step from `first_step` on. `velocities` has one for each
/// step from first_remembered_step(first_step) to the last.
[[nodiscard]] std::vector<NoiseInstant> noise_instants(const Torus& torus, Seconds step_length,
                                                       uint64_t seed, int64_t realization,
                                                       int64_t first_step,
                                                       std::span<const Velocity> velocities);

/// Of the gain: the noise's amplitude over the fourth root of the rain.
inline constexpr float kUsualGain = 0.3F;

/// The shortest waves are partly the radar's speckle, which is much the same in showers and in even
/// rain. This weight holds them back as the gain of the noise grows.
[[nodiscard]] float speckle_weight(float gain);

/// The variance of some modes, as a function of that weight.
struct ModeVariance {
  std::array<double, 3> by_power{};

  [[nodiscard]] double at(double weight) const {
    return by_power[0] + weight * (by_power[1] + weight * by_power[2]);
  }
};

/// The noise on the cells (`spacing` 1), or those of its modes that a lattice resolves, on that.
class Noise {
 public:
  Noise(const Model& model, const Scales& scales, const Torus& torus, int64_t spacing,
        uint64_t seed);

  /// Of those of its modes that the lattice does not resolve. All speckle is among them.
  [[nodiscard]] const ModeVariance& unresolved(int32_t texture) const {
    return unresolved_[texture];
  }
  void fill(NoiseInstant instant, int32_t texture, float speckle_weight, std::span<float> field,
            int64_t columns) const;

 private:
  FieldSynthesis synthesis_;
  uint32_t centring_x_;  ///< from a square's first cell to its middle, in turns
  uint32_t centring_y_;
  std::vector<uint32_t> keys_;
  std::vector<uint32_t> paces_;
  std::vector<uint32_t> waves_x_;
  std::vector<uint32_t> waves_y_;
  std::vector<std::vector<float>> amplitudes_;  ///< by texture
  std::vector<std::vector<float>> speckles_;
  std::vector<ModeVariance> unresolved_;
};

/// A standard normal series that is a function of time alone, blended between knots as a mode is.
struct SlowWave {
  uint64_t seed;
  std::string_view purpose;
  int64_t realization;
  int64_t place;
  double lifetime_s;

  [[nodiscard]] double at(Seconds instant) const;
};

}  // namespace ombros::downscale

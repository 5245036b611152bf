#pragma once

#include <vector>

#include "methods/downscale/simulate/geometry.hpp"

namespace ombros::downscale {

/// The coarse rain's fourth root, and the shape of the noise's amplitude, as (coarse step, node).
/// Noise is strong where the coarse rain is, and where it is peaked:
///     amplitude ~ level^0.4 curvature^0.5
/// It is scaled so that it equals the level on average over the rain.
struct LocalAmplitude {
  LocalAmplitude(const Geometry& geometry, const CoarseRain& rain);

  std::vector<float> levels;
  std::vector<float> amplitudes;
};

}  // namespace ombros::downscale

#pragma once

#include <algorithm>
#include <cmath>

namespace ombros::downscale {

/// Newton's step for z in a block whose mean rate is `rate` and should be `wanted`. It is taken on
/// the fourth root, which is nearly linear in z:
///     d rate^(1/4) / dz = mean(z^3) / rate^(3/4)
/// `slope` is that mean. A block whose rain is not known asks for nothing.
[[nodiscard]] inline float shortfall(float wanted, float rate, float slope) {
  constexpr float kLeastDerivative = 0.35F;
  if (std::isnan(wanted)) return 0;
  const float level = std::sqrt(std::sqrt(rate));
  const float derivative = slope / (level * level * level + 1e-20F);
  return (std::sqrt(std::sqrt(wanted)) - level) / std::max(derivative, kLeastDerivative);
}

}  // namespace ombros::downscale

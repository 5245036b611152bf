#pragma once

// The standard normal distribution.

#include "core/random.hpp"

namespace ombros {

[[nodiscard]] double normal_pdf(double z);
/// P(Z <= z), with full relative accuracy in the lower tail; use -z for the upper one.
[[nodiscard]] double normal_cdf(double z);
/// The inverse of normal_cdf: -infinity at 0, infinity at 1, NaN outside them.
[[nodiscard]] double normal_quantile(double probability);

/// A draw of Z given Z >= low, in under two tries on average however far out the bound lies.
[[nodiscard]] double draw_normal_above(Random& random, double low);
/// A draw of Z given Z <= high.
[[nodiscard]] inline double draw_normal_below(Random& random, double high) {
  return -draw_normal_above(random, -high);
}

}  // namespace ombros

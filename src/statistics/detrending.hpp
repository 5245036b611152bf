#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ombros {

/// (x[t] - m[t]) / s[t], with the mean m and the standard deviation s of the 2 reach + 1 values
/// around t (Oriani et al. 2014, eq. 4, whose exponent -1/2 is a misprint for 1/2). The first and
/// last `reach` values are dropped. NaN where x is, where half of the window is, or where s is 0.
[[nodiscard]] std::vector<float> detrended(std::span<const float> values, int64_t reach);

}  // namespace ombros

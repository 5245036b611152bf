#pragma once

// Statistics of a series in time order. NaN marks a gap, and a result that does not exist is NaN.

#include <cstdint>
#include <span>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros {

/// Whether a depth reaches a threshold. A float holds 0.7 as 0.69999999, which still reaches 0.7.
[[nodiscard]] constexpr bool reaches(float depth_mm, double threshold_mm) {
  return depth_mm >= threshold_mm * (1 - 1e-6);
}

/// Quantiles as `quantile` gives them, for rising probabilities, without a full sort.
[[nodiscard]] std::vector<double> quantiles(std::vector<float> values,
                                            std::span<const double> probabilities);

struct Spells {
  std::vector<float> wet;          ///< lengths in steps; a gap ends a spell
  std::vector<float> dry;          ///< likewise
  std::vector<float> solitary_mm;  ///< the depths of wet steps between two dry ones
};
[[nodiscard]] Spells spells_of(std::span<const float> depths_mm, double wet_from_mm);

/// The total of each calendar month (`months` = 1) or year (12) that a consecutive axis touches.
/// One with at least nine tenths of its steps known is scaled up to the whole; others are NaN.
[[nodiscard]] std::vector<float> calendar_totals(const TimeAxis& time,
                                                 std::span<const float> depths_mm, int months);

/// Means over windows that slide by one step. A window counts if nine tenths of it are known.
class MovingMeans {
 public:
  explicit MovingMeans(std::span<const float> values);

  [[nodiscard]] double from(int64_t first, int64_t window) const;
  [[nodiscard]] double lowest(int64_t window) const;

 private:
  std::vector<double> totals_;  ///< of all values before a step
  std::vector<int32_t> known_;  ///< likewise
};

/// At lags 1 to `lags`, by Durbin and Levinson from the usual autocorrelations
/// r(k) = sum (x[t] - m)(x[t + k] - m) / sum (x[t] - m)^2, to which a gap adds nothing.
[[nodiscard]] std::vector<double> partial_autocorrelations(std::span<const float> values,
                                                           int64_t lags);

/// Pearson's, over the steps at which both are known; NaN with fewer than `fewest` of them.
[[nodiscard]] double series_correlation(std::span<const float> a, std::span<const float> b,
                                        int64_t fewest = 3);

}  // namespace ombros

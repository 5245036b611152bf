#pragma once

// Vecchia's (1988) approximation: the density of all latent values is the product of each one's
// density given a few earlier ones. The field is stationary in time, so one regression serves all
// steps of a gauge, except the first few, which lack some of their neighbours.

#include <array>
#include <bit>
#include <vector>

#include "methods/meta_gaussian/kernels.hpp"
#include "methods/meta_gaussian/latent/neighbours.hpp"

namespace ombros::meta_gaussian {

/// From each of these steps on, a regression uses the neighbours up to that lag.
inline constexpr std::array<int64_t, 7> kTierStarts{0, 1, 2, 4, 8, 16, kLongestLag};
inline constexpr int64_t kTiers = kTierStarts.size();

[[nodiscard]] constexpr int64_t tier_of(int64_t step) {
  return step >= kLongestLag ? kTiers - 1
                             : static_cast<int64_t>(std::bit_width(static_cast<uint64_t>(step)));
}

/// All of the approximation that does not depend on the parameters.
struct VecchiaPattern {
  VecchiaPattern(const Event& gauged, Neighbours chosen);

  /// Places in the table of covariances that need no kernel.
  static constexpr int32_t kZero = 0;
  static constexpr int32_t kVariance = 1;

  /// The regression of `gauge` that uses a reading `lag` steps back, as its variable `slot`.
  struct Use {
    int32_t gauge;
    int32_t lag;
    int32_t slot;
  };

  /// Regressions are solved for kSideBySide gauges at a time.
  [[nodiscard]] int64_t batches() const { return std::ssize(entries); }
  /// Threads share the readings by slabs of time, as each step needs only the few before it.
  [[nodiscard]] int64_t slabs() const { return std::ssize(slab_starts) - 1; }

  const Event& event;
  Neighbours neighbours;
  int64_t size =
      2;  ///< variables in a regression: the most neighbours, and the reading itself last

  /// The table holds each distinct covariance once, lag after lag in whole batches.
  std::vector<int64_t> lag_starts;
  std::vector<double> separations_x_m;
  std::vector<double> separations_y_m;
  /// For each batch: where Regressions::covariances come from in the table, and its subsets.
  std::vector<std::vector<int32_t>> entries;
  std::vector<std::vector<double>> subsets;

  std::vector<int64_t> slab_starts;  ///< at whole kernel batches, and the end last
  std::vector<std::array<int64_t, kTiers>> neighbours_in_tier;  ///< by gauge
  std::vector<std::vector<Use>> uses;                           ///< by gauge
};

}  // namespace ombros::meta_gaussian

#pragma once

#include <cstdint>
#include <vector>

#include "methods/neyman_scott/model.hpp"

namespace ombros::neyman_scott {

/// One member's wetness z of Persistence, month after month. The AR(1) process is written as
///     z(t) = c sum over k < kMemoryMonths of correlation^k e(t - k),
/// with c for a variance of 1 and each normal e keyed by its month. So z does not depend on the
/// month at which a run starts.
class Wetness {
 public:
  Wetness(const Persistence& persistence, uint64_t seed, int64_t realization);

  /// For a month counted from the year 0. It is quickest for the month after the last one.
  [[nodiscard]] double of_month(int64_t slot);

 private:
  static constexpr int64_t kMemoryMonths = 64;  // the highest correlation has fallen to 0.001

  uint64_t seed_;
  int64_t realization_;
  std::vector<double> weights_;      ///< by k; none without persistence
  std::vector<double> innovations_;  ///< by k
  int64_t slot_ = std::numeric_limits<int64_t>::min();
};

}  // namespace ombros::neyman_scott

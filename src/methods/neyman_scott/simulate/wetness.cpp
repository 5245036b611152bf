#include "methods/neyman_scott/simulate/wetness.hpp"

#include <cassert>
#include <numeric>

#include "core/random.hpp"

namespace ombros::neyman_scott {

Wetness::Wetness(const Persistence& persistence, uint64_t seed, int64_t realization)
    : seed_(seed), realization_(realization) {
  if (persistence.sd == 0) return;
  assert(persistence.correlation >= 0 && persistence.correlation < 1);
  for (int64_t k = 0; k < kMemoryMonths; ++k)
    weights_.push_back(std::pow(persistence.correlation, k));
  const double length =
      std::sqrt(std::inner_product(weights_.begin(), weights_.end(), weights_.begin(), 0.0));
  for (double& weight : weights_) weight /= length;
  innovations_.resize(kMemoryMonths);
}

double Wetness::of_month(int64_t slot) {
  if (weights_.empty()) return 0;
  const int64_t fresh = slot == slot_ + 1 ? 1 : kMemoryMonths;
  std::shift_right(innovations_.begin(), innovations_.end(), fresh);
  for (int64_t k = 0; k < fresh; ++k) {
    innovations_[k] = Random(seed_, "neyman-scott wetness", realization_, slot - k).normal();
  }
  slot_ = slot;
  return std::inner_product(weights_.begin(), weights_.end(), innovations_.begin(), 0.0);
}

}  // namespace ombros::neyman_scott

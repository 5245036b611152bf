#include "statistics/scores.hpp"

#include <cmath>

namespace ombros {

double crps_of_sorted(std::span<const double> members, double observed) {
  const auto count = static_cast<double>(members.size());
  double error = 0;
  double half_spread = 0;
  for (size_t i = 0; i < members.size(); ++i) {
    error += std::abs(members[i] - observed);
    half_spread += members[i] * (2 * static_cast<double>(i) + 1 - count);
  }
  return error / count - half_spread / (count * count);
}

}  // namespace ombros

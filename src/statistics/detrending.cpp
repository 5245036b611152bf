#include "statistics/detrending.hpp"

#include <cmath>

#include "core/tables.hpp"

namespace ombros {

std::vector<float> detrended(std::span<const float> values, int64_t reach) {
  double known = 0;
  double sum = 0;
  double squares = 0;
  const auto count_in = [&](double value, double sign) {
    if (std::isnan(value)) return;
    known += sign;
    sum += sign * value;
    squares += sign * value * value;
  };
  std::vector<float> standard;
  for (int64_t last = 0; last < std::ssize(values); ++last) {
    count_in(values[last], 1);
    if (last < 2 * reach) continue;
    const double mean = sum / known;
    const double variance = squares / known - mean * mean;
    const bool exists = known > static_cast<double>(reach) && variance > 1e-9;
    standard.push_back(exists
                           ? static_cast<float>((values[last - reach] - mean) / std::sqrt(variance))
                           : kMissing);
    count_in(values[last - 2 * reach], -1);
  }
  return standard;
}

}  // namespace ombros

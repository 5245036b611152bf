#include "report/rating/rating.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "statistics/sample.hpp"

namespace ombros::report {

std::string_view name_of(Rating rating) {
  constexpr std::array<std::string_view, 4> kNames{"good", "fair", "poor", "not rated"};
  return kNames[static_cast<size_t>(rating)];
}

Rated rate(double observed, std::span<const double> members) {
  const std::vector<double> sorted = sorted_known(members);
  Rated rated{observed, quantile_of_sorted(sorted, 0.05), quantile_of_sorted(sorted, 0.5),
              quantile_of_sorted(sorted, 0.95)};
  if (std::isnan(observed) || sorted.size() < kFewestSamples) return rated;
  const double rounding = 1e-6 * std::abs(observed);  // a store holds floats
  const double error = std::abs(observed - mean(sorted));
  const double spread = std::sqrt(variance(sorted));
  rated.miss = error / std::max({spread, rounding, 1e-12});
  if (observed >= rated.low - rounding && observed <= rated.high + rounding) {
    rated.rating = Rating::good;
  } else {
    const bool is_near = error <= 3 * spread || error <= 0.05 * std::abs(observed);
    rated.rating = is_near ? Rating::fair : Rating::poor;
  }
  return rated;
}

void Shares::add(Rating rating) {
  good += rating == Rating::good ? 1 : 0;
  fair += rating == Rating::fair ? 1 : 0;
  poor += rating == Rating::poor ? 1 : 0;
}

void Shares::add(std::span<const Rated> values) {
  for (const Rated& value : values) add(value.rating);
}

Rating Shares::overall() const {
  if (total() == 0) return Rating::none;
  if (5 * poor > total()) return Rating::poor;
  return 2 * good > total() && 20 * poor <= total() ? Rating::good : Rating::fair;
}

}  // namespace ombros::report

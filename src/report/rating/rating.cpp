#include "report/rating/rating.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

double miss_of(double observed, std::span<const double> members) {
  const double rounding = 1e-6 * std::abs(observed);  // a store holds floats
  return std::abs(observed - mean(members)) /
         std::max({std::sqrt(variance(members)), rounding, 1e-12});
}

/// A further draw misses the mean of m others by t sqrt(1 + 1 / m) of their standard deviations,
/// where t is Student's with v = m - 1. Wallace's approximation gives its normal score:
///     z = (8 v + 1) / (8 v + 3) * sqrt(v ln(1 + t^2 / v))
double normal_score(double miss, size_t members) {
  const auto v = static_cast<double>(members - 1);
  const double t_squared = miss * miss * (v + 1) / (v + 2);
  return (8 * v + 1) / (8 * v + 3) * std::sqrt(v * std::log1p(t_squared / v));
}

}  // namespace

std::string_view name_of(Rating rating) {
  constexpr std::array<std::string_view, 4> kNames{"good", "fair", "poor", "not rated"};
  return kNames[static_cast<size_t>(rating)];
}

Rated rate(double observed, std::span<const double> members) {
  const std::vector<double> sorted = sorted_known(members);
  Rated rated{observed, quantile_of_sorted(sorted, 0.05), quantile_of_sorted(sorted, 0.5),
              quantile_of_sorted(sorted, 0.95)};
  if (std::isnan(observed) || sorted.size() < kFewestSamples) return rated;
  const double rounding = 1e-6 * std::abs(observed);
  rated.miss = miss_of(observed, sorted);
  rated.surprise = normal_score(rated.miss, sorted.size());
  if (observed >= rated.low - rounding && observed <= rated.high + rounding) {
    rated.rating = Rating::good;
  } else {
    const bool is_near =
        rated.miss <= 3 || std::abs(observed - mean(sorted)) <= 0.05 * std::abs(observed);
    rated.rating = is_near ? Rating::fair : Rating::poor;
  }
  return rated;
}

double surprise_if_skewed(double observed, std::span<const double> members) {
  std::vector<double> sorted = sorted_known(members);
  if (std::isnan(observed) || sorted.size() < kFewestSamples) return 0;
  double miss = miss_of(observed, sorted);
  if (const double least = std::min(observed, sorted.front()); least >= 0) {
    const auto squeezed = [&](double value) {
      return least > 0 ? std::log(value) : std::sqrt(value);
    };
    std::ranges::transform(sorted, sorted.begin(), squeezed);
    miss = std::min(miss, miss_of(squeezed(observed), sorted));
  }
  return normal_score(miss, sorted.size());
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

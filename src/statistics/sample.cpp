#include "statistics/sample.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "statistics/correlation.hpp"

namespace ombros {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

struct Pairs {
  std::vector<double> a;
  std::vector<double> b;
};

Pairs known_pairs(std::span<const double> a, std::span<const double> b) {
  Pairs pairs;
  for (size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    if (std::isnan(a[i]) || std::isnan(b[i])) continue;
    pairs.a.push_back(a[i]);
    pairs.b.push_back(b[i]);
  }
  return pairs;
}

}  // namespace

std::vector<double> to_doubles(std::span<const float> values) {
  return {values.begin(), values.end()};
}

double mean(std::span<const double> values) {
  double sum = 0;
  double count = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    sum += value;
    ++count;
  }
  return count > 0 ? sum / count : kNan;
}

double variance(std::span<const double> values) {
  const double centre = mean(values);
  double squares = 0;
  double count = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    squares += (value - centre) * (value - centre);
    ++count;
  }
  return count > 1 ? squares / (count - 1) : kNan;
}

std::vector<double> sorted_known(std::span<const double> values) {
  std::vector<double> known(values.begin(), values.end());
  std::erase_if(known, [](double value) { return std::isnan(value); });
  std::ranges::sort(known);
  return known;
}

double quantile_of_sorted(std::span<const double> sorted, double probability) {
  if (sorted.empty()) return kNan;
  const double position = probability * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<size_t>(position);
  if (below + 1 >= sorted.size()) return sorted.back();
  return std::lerp(sorted[below], sorted[below + 1], position - static_cast<double>(below));
}

double quantile(std::span<const double> values, double probability) {
  return quantile_of_sorted(sorted_known(values), probability);
}

std::vector<double> mid_ranks(std::span<const double> values) {
  const std::vector<double> sorted = sorted_known(values);
  std::vector<double> ranks(values.size(), kNan);
  for (size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), values[i]);
    ranks[i] = static_cast<double>((first - sorted.begin()) + (last - sorted.begin()) + 1) / 2;
  }
  return ranks;
}

double correlation(std::span<const double> a, std::span<const double> b) {
  const Pairs pairs = known_pairs(a, b);
  const double mean_a = mean(pairs.a);
  const double mean_b = mean(pairs.b);
  CorrelationSums sums;
  for (size_t i = 0; i < pairs.a.size(); ++i) sums.add(pairs.a[i] - mean_a, pairs.b[i] - mean_b);
  return sums.correlation(2);
}

double rank_correlation(std::span<const double> a, std::span<const double> b) {
  const Pairs pairs = known_pairs(a, b);
  return correlation(mid_ranks(pairs.a), mid_ranks(pairs.b));
}

}  // namespace ombros

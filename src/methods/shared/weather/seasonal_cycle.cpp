#include "methods/shared/weather/seasonal_cycle.hpp"

#include <cmath>

namespace ombros {
namespace {

using direct_sampling::day_of_year;
using direct_sampling::kWholeYearDays;
using Curve = std::array<double, kWholeYearDays>;

constexpr double kKernelSdDays = 15;
constexpr int kKernelReachDays = 60;
/// Smoothing flattens summer and winter, so what is left over is smoothed again and added
/// (Tukey's twicing). Four rounds keep 99 % of the third harmonic and 76 % of the sixth.
constexpr int kMeanRounds = 4;
constexpr int kVarianceRounds = 2;

/// Sums by day of the year, spread by a Gaussian kernel that wraps round the year.
Curve spread(const Curve& sums) {
  Curve result{};
  for (int shift = -kKernelReachDays; shift <= kKernelReachDays; ++shift) {
    const double weight = std::exp(-0.5 * std::pow(shift / kKernelSdDays, 2));
    for (int at = 0; at < kWholeYearDays; ++at) {
      result[at] += weight * sums[(at + shift + kWholeYearDays) % kWholeYearDays];
    }
  }
  return result;
}

/// The kernel's mean of function(value, day of the year); 0 far from every value.
Curve smooth_mean(const Daily& record, const auto& function) {
  Curve sums{};
  Curve counts{};
  for (int64_t t = 0; t < record.days(); ++t) {
    if (std::isnan(record.values[t])) continue;
    const int at = day_of_year(record.first_day + t);
    sums[at] += function(record.values[t], at);
    counts[at] += 1;
  }
  sums = spread(sums);
  counts = spread(counts);
  for (int at = 0; at < kWholeYearDays; ++at) sums[at] = counts[at] > 0 ? sums[at] / counts[at] : 0;
  return sums;
}

}  // namespace

SeasonalCycle::SeasonalCycle(const Daily& record) {
  for (int round = 0; round < kMeanRounds; ++round) {
    const Curve rest = smooth_mean(record, [&](double x, int at) { return x - mean_[at]; });
    for (int at = 0; at < kWholeYearDays; ++at) mean_[at] += rest[at];
  }
  sd_.fill(1);
  for (int round = 0; round < kVarianceRounds; ++round) {
    const Curve ratio = smooth_mean(record, [&](double x, int at) {
      return sd_[at] > 0 ? std::pow((x - mean_[at]) / sd_[at], 2) : 0;
    });
    for (int at = 0; at < kWholeYearDays; ++at) sd_[at] *= std::sqrt(ratio[at]);
  }
}

}  // namespace ombros

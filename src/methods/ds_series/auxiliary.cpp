#include "methods/ds_series/auxiliary.hpp"

#include <algorithm>
#include <numeric>

#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::ds_series {

std::vector<float> two_day_sum(std::span<const float> rain_mm) {
  std::vector<float> sums(rain_mm.size(), kMissing);
  for (size_t t = 1; t < rain_mm.size(); ++t) sums[t] = rain_mm[t - 1] + rain_mm[t];
  return sums;
}

std::vector<float> spell_classes(std::span<const float> rain_mm) {
  constexpr std::array<float, 3> kByWetDaysBeside{2, 3, 1};
  std::vector<float> classes(rain_mm.size(), kMissing);
  for (size_t t = 1; t + 1 < rain_mm.size(); ++t) {
    // A dry day beside a gap could be classed, but then gaps would take only wet days away.
    if (std::isnan(rain_mm[t - 1] + rain_mm[t] + rain_mm[t + 1])) continue;
    const int beside = (rain_mm[t - 1] > 0 ? 1 : 0) + (rain_mm[t + 1] > 0 ? 1 : 0);
    classes[t] = rain_mm[t] > 0 ? kByWetDaysBeside[beside] : 0;
  }
  return classes;
}

int MovingAverage::day_of_year(int64_t day) {
  return static_cast<int>(direct_sampling::season_phase(day) * kDays);
}

MovingAverage::MovingAverage(const Daily& training_mm) {
  constexpr int kSmoothingDays = 15;
  std::array<double, kDays> sums{};
  std::array<double, kDays> counts{};
  for (int64_t t = 0; t < training_mm.days(); ++t) {
    if (std::isnan(training_mm.values[t])) continue;
    sums[day_of_year(training_mm.first_day + t)] += training_mm.values[t];
    ++counts[day_of_year(training_mm.first_day + t)];
  }
  mean_mm_ = std::accumulate(sums.begin(), sums.end(), 0.0) /
             std::accumulate(counts.begin(), counts.end(), 0.0);
  for (int day = 0; day < kDays; ++day) {
    double sum = mean_mm_;  // one made-up mean day keeps a rainless season above zero
    double count = 1;
    for (int shift = -kSmoothingDays; shift <= kSmoothingDays; ++shift) {
      sum += sums[(day + shift + kDays) % kDays];
      count += counts[(day + shift + kDays) % kDays];
    }
    usual_share_[day] = sum / count;
  }
  const double mean_share = std::accumulate(usual_share_.begin(), usual_share_.end(), 0.0) / kDays;
  for (double& share : usual_share_) share /= mean_share;
}

std::vector<float> MovingAverage::of(const Daily& rain_mm) const {
  struct Running {
    double rain_mm = 0;
    double usual = 0;
    int64_t days = 0;
  };
  std::vector<Running> before(rain_mm.days() + 1);
  for (int64_t t = 0; t < rain_mm.days(); ++t) {
    before[t + 1] = before[t];
    if (std::isnan(rain_mm.values[t])) continue;
    before[t + 1].rain_mm += rain_mm.values[t];
    before[t + 1].usual += usual_share_[day_of_year(rain_mm.first_day + t)];
    ++before[t + 1].days;
  }
  std::vector<float> averages(rain_mm.days(), kMissing);
  for (int64_t t = 0; t < rain_mm.days(); ++t) {
    const Running& first = before[std::max<int64_t>(0, t - kDays / 2)];
    const Running& end = before[std::min(rain_mm.days(), t + kDays / 2 + 1)];
    if (end.days - first.days <= kDays / 2) continue;
    // A window with little but a dry season says little, and must not become an extreme year.
    const double usual = end.usual - first.usual;
    const double padding = std::max(0.0, kDays / 2.0 - usual);
    averages[t] =
        static_cast<float>((end.rain_mm - first.rain_mm + padding * mean_mm_) / (usual + padding));
  }
  return averages;
}

}  // namespace ombros::ds_series

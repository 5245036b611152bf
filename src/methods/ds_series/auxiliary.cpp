#include "methods/ds_series/auxiliary.hpp"

#include <algorithm>
#include <numeric>

#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::ds_series {

using direct_sampling::day_of_year;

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

std::vector<float> dry_spell_depths(std::span<const float> wet_shares) {
  const int64_t days = std::ssize(wet_shares);
  std::vector<float> depths(days);
  float run = 0;
  for (int64_t t = 0; t < days; ++t) depths[t] = run = wet_shares[t] < 0.5 ? run + 1 : 0;
  run = 0;
  for (int64_t t = days - 1; t >= 0; --t) {
    run = std::min(depths[t], run + 1);
    depths[t] = std::isnan(wet_shares[t]) ? kMissing : std::sqrt(run);
  }
  return depths;
}

int RainlessSeason::date_index(int64_t day) {
  constexpr std::array kMonthStarts{0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335};
  const Date date = date_of(day * kDay);
  return kMonthStarts[date.month - 1] + date.day - 1;
}

RainlessSeason::RainlessSeason(const Daily& rain_mm) {
  constexpr int kLeastDates = 15;
  constexpr int kLeastYears = 5;
  std::array<int, kDates> years{};
  std::bitset<kDates> has_rain;
  for (int64_t day = rain_mm.first_day; day < rain_mm.end_day(); ++day) {
    if (std::isnan(rain_mm.on(day))) continue;
    ++years[date_index(day)];
    if (rain_mm.on(day) > 0) has_rain.set(date_index(day));
  }
  int run = 0;
  int observed = 0;
  for (int at = 0; at < 2 * kDates; ++at) {  // twice round, for a season across New Year
    const bool ends_run = has_rain[at % kDates];
    run = ends_run ? 0 : run + 1;
    observed = ends_run ? 0 : observed + static_cast<int>(years[at % kDates] >= kLeastYears);
    for (int back = 0; observed >= kLeastDates && back < run; ++back) {
      dates_.set((at - back) % kDates);
    }
  }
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

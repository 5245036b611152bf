#include "methods/ds_series/record.hpp"

#include <algorithm>
#include <numeric>

#include "methods/shared/direct_sampling/season.hpp"
#include "methods/shared/refits.hpp"
#include "statistics/series.hpp"

namespace ombros::ds_series {
namespace {

constexpr int64_t kLongestBridgedGap = 45;
constexpr int kStandInTrials = 16;
constexpr int64_t kStandInSeasonDays = 20;

int64_t days_in_years(int64_t years) {
  return std::llround(static_cast<double>(years) * direct_sampling::kYearDays);
}

Record record_of(const Plan& plan, std::vector<int32_t> training_days, double shape_normal) {
  Record record{std::move(training_days)};
  std::vector<Daily> gauges_mm;
  for (const Daily& training : plan.training_mm) {
    Daily& gauge = gauges_mm.emplace_back(Daily{training.first_day});
    for (const int32_t t : record.training_days) {
      const bool is_whole = t >= 0 && !std::isnan(plan.mean_mm.values[t]);
      gauge.values.push_back(is_whole ? training.values[t] : kMissing);
    }
    const std::optional<ParetoTail>& tail = record.tails.emplace_back(
        plan.options.pareto_tail ? ParetoTail::fit(gauge.values, shape_normal) : std::nullopt);
    if (!tail) continue;
    for (float& mm : gauge.values) mm = tail->mean_depth_mm(mm);
  }
  record.rain = AreaRain::of(gauges_mm);
  return record;
}

/// The middle of the driest two months, in days from the record's first. Years that are cut there
/// keep their wet season whole.
int64_t driest_offset(const Daily& rain_mm) {
  constexpr int64_t kReachDays = 30;
  std::array<double, kYearDays> sums{};
  std::array<double, kYearDays> counts{};
  for (int64_t t = 0; t < rain_mm.days(); ++t) {
    if (std::isnan(rain_mm.values[t])) continue;
    sums[direct_sampling::day_of_year(t)] += rain_mm.values[t];
    counts[direct_sampling::day_of_year(t)] += 1;
  }
  std::array<double, kYearDays> means{};
  for (int64_t at = 0; at < kYearDays; ++at) {
    for (int64_t shift = -kReachDays; shift <= kReachDays; ++shift) {
      const int64_t other = (at + shift + kYearDays) % kYearDays;
      means[at] += sums[other] / std::max(counts[other], 1.0);
    }
  }
  return std::ranges::min_element(means) - means.begin();
}

/// Of a few random observed days of the season, the one whose neighbours are most like the gap's.
int64_t stand_in_for(int64_t day, const Daily& observed_mm, const Daily& so_far_mm,
                     Random& random) {
  const int64_t years = ceil_div(observed_mm.days(), kYearDays);
  int64_t best = day;
  float least_misfit = std::numeric_limits<float>::infinity();
  for (int trial = 0, found = 0; found < kStandInTrials && trial < 20 * kStandInTrials; ++trial) {
    const int64_t shift = days_in_years(random.below(2 * years + 1) - years);
    const int64_t other =
        day + shift + random.below(2 * kStandInSeasonDays + 1) - kStandInSeasonDays;
    if (std::isnan(observed_mm.on(other))) continue;
    ++found;
    float misfit = 0;
    for (const int lag : {-1, 1}) {
      const float wanted = so_far_mm.on(day + lag);
      const float seen = observed_mm.on(other + lag);
      if (std::isnan(wanted)) continue;
      misfit += std::isnan(seen) ? 1 : std::abs(std::sqrt(wanted) - std::sqrt(seen));
    }
    if (misfit < least_misfit) std::tie(best, least_misfit) = std::pair(other, misfit);
  }
  return best;
}

}  // namespace

AreaRain AreaRain::of(const std::vector<Daily>& gauges_mm) {
  std::vector<Daily> wet = gauges_mm;
  for (Daily& gauge : wet) {
    for (float& mm : gauge.values) {
      mm = std::isnan(mm) ? mm : static_cast<float>(reaches(mm, kWetDayMm));
    }
  }
  return {mean_of(gauges_mm), mean_of(wet)};
}

Record Record::whole(const Plan& plan) {
  std::vector<int32_t> days(plan.training_days());
  std::iota(days.begin(), days.end(), 0);
  return record_of(plan, std::move(days), 0);
}

// The record is closed into a ring of whole years, so that the last one runs on into the first.
Record Record::resampled(const Plan& plan, int64_t fit) {
  const int64_t years = ceil_div(plan.training_days() - 2, kYearDays + 1);
  const int64_t ring_days = days_in_years(years);
  const int64_t offset = driest_offset(plan.mean_mm);
  const std::vector<int64_t> drawn = resampled_years(plan.experiment.seed, fit, years);
  std::vector<int32_t> days(ring_days);
  for (int64_t year = 0; year < years; ++year) {
    for (int64_t i = 0; i < days_in_years(year + 1) - days_in_years(year); ++i) {
      const int64_t from = (offset + days_in_years(drawn[year]) + i) % ring_days;
      days[(offset + days_in_years(year) + i) % ring_days] =
          from < plan.training_days() ? static_cast<int32_t>(from) : -1;
    }
  }
  return record_of(plan, std::move(days),
                   Random(plan.experiment.seed, "ds-series tail shape", fit).normal());
}

AreaRain Record::with_stand_ins() const {
  AreaRain bridged = rain;
  const Daily& mean_mm = rain.mean_mm;
  Random random(0, "ds-series stand-ins");
  for (int64_t first = 0, end = 0; first < mean_mm.days(); first = end + 1) {
    end = first;
    while (end < mean_mm.days() && std::isnan(mean_mm.values[end])) ++end;
    for (int64_t t = first; t < end && end - first <= kLongestBridgedGap; ++t) {
      const int64_t donor = stand_in_for(mean_mm.first_day + t, mean_mm, bridged.mean_mm, random);
      bridged.mean_mm.values[t] = mean_mm.on(donor);
      bridged.wet_share.values[t] = rain.wet_share.on(donor);
    }
  }
  return bridged;
}

}  // namespace ombros::ds_series

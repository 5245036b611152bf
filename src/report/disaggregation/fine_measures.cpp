#include "report/disaggregation/fine_measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "report/series/extremes.hpp"
#include "report/series/trial.hpp"
#include "statistics/aggregation.hpp"
#include "statistics/correlation.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

constexpr double kFinestBucketMm = 0.1;
constexpr int64_t kCycleClasses = 8;

std::vector<Seconds> durations_between(Seconds step, Seconds shorter_than) {
  std::vector<Seconds> durations{step};
  for (const Seconds one : {5 * kMinute, 15 * kMinute, 30 * kMinute, kHour, 3 * kHour, 6 * kHour,
                            12 * kHour, kDay, 2 * kDay}) {
    if (one > step && one < shorter_than && one % step == 0) durations.push_back(one);
  }
  return durations;
}

/// The most frequent depth of a wet step is one tip.
double bucket_of(const SiteSeries& series) {
  std::map<float, int64_t> counts;
  for (const float depth_mm : series.front()) {
    if (depth_mm > 0) ++counts[depth_mm];
  }
  const auto mode = std::ranges::max_element(counts, {}, [](auto count) { return count.second; });
  return mode == counts.end() ? kFinestBucketMm
                              : std::clamp<double>(mode->first, kFinestBucketMm, 1);
}

struct WetSteps {
  double share = kUnknown;
  double mean_spell = kUnknown;  ///< in steps
  double top_mm = kUnknown;      ///< the mean of the wettest thousandth of all steps
};

WetSteps wet_steps_of(std::span<const float> depths_mm) {
  std::vector<float> wet_mm;
  int64_t known = 0;
  int64_t spells = 0;
  bool was_wet = false;
  for (const float depth_mm : depths_mm) {
    known += std::isnan(depth_mm) ? 0 : 1;
    if (depth_mm > 0) wet_mm.push_back(depth_mm);
    spells += depth_mm > 0 && !was_wet ? 1 : 0;
    was_wet = depth_mm > 0;
  }
  if (wet_mm.empty()) return {};
  const auto wet = static_cast<double>(wet_mm.size());
  const int64_t top = std::clamp<int64_t>(known / 1000, 1, std::ssize(wet_mm));
  std::ranges::nth_element(wet_mm, wet_mm.begin() + top - 1, std::greater());
  return {wet / static_cast<double>(known), wet / static_cast<double>(spells),
          mean(to_doubles(std::span(wet_mm).first(top)))};
}

double lag_correlation(std::span<const float> depths_mm) {
  if (depths_mm.empty()) return kUnknown;
  return series_correlation(depths_mm.first(depths_mm.size() - 1), depths_mm.subspan(1));
}

/// Each value as the mean over the sites that have it.
Measures mean_over_sites(std::vector<Measures> sites) {
  Measures& means = sites.front();
  std::vector<double> values(sites.size());
  for (size_t m = 0; m < means.size(); ++m) {
    for (size_t i = 0; i < means[m].values.size(); ++i) {
      std::ranges::transform(sites, values.begin(), [&](auto& site) { return site[m].values[i]; });
      means[m].values[i] = mean(values);
    }
  }
  return std::move(means);
}

}  // namespace

FineMeasures::FineMeasures(const Reference& observed, Seconds shorter_than, Seconds coarse_step,
                           Seconds coarse_start)
    : time_(observed.time),
      durations_(durations_between(time_.step, shorter_than)),
      coarse_step_(coarse_step),
      first_edge_(
          ceil_div(coarse_start - time_.start +
                       (floor_div(time_.start - coarse_start, coarse_step) + 1) * coarse_step,
                   time_.step)),
      has_daily_cycle_(shorter_than > kDay / kCycleClasses && time_.step <= kDay / kCycleClasses),
      bucket_mm_(bucket_of(observed.depths_mm)),
      years_(std::numeric_limits<int64_t>::max()) {
  for (const std::vector<float>& depths_mm : observed.depths_mm) {
    years_ = std::min(years_, years_with_maxima(time_, depths_mm));
  }
}

// The bucket starts half full, so that a record of whole tips stays as it is.
void FineMeasures::pass_through_bucket(std::vector<float>& depths_mm) const {
  double filled = 0.5;
  for (float& depth_mm : depths_mm) {
    if (!(depth_mm > 0)) continue;
    filled += depth_mm / bucket_mm_;
    const double tips = std::floor(filled);
    filled -= tips;
    depth_mm = static_cast<float>(tips * bucket_mm_);
  }
}

Statistic FineMeasures::by_duration(const std::string& name, const Topic& topic,
                                    const std::string& title, std::string quantity,
                                    std::string unit) const {
  return {fmt::format("fine_{}_{}", name, duration_text(time_.step)),
          &topic,
          fmt::format("{}, from steps of {}", title, length_text(time_.step)),
          std::move(quantity),
          std::move(unit),
          Abscissa::durations(durations_)};
}

void FineMeasures::add_intensities(std::span<const float> depths_mm, Measures& measures) const {
  std::vector<int64_t> windows = durations_;
  for (int64_t& window : windows) window /= time_.step;
  AnnualExtremes extremes(time_, 1, windows);
  extremes.add(depths_mm);
  for (const int years : {2, 10}) {
    if (years_ < std::max(3, years)) return;
    Measure& curve = measures.emplace_back(
        Measure{by_duration(fmt::format("intensity_{}yr", years), kBursts,
                            "Intensity, duration and frequency", "intensity", "mm/h")});
    curve.statistic.curve = fmt::format("{} years", years);
    curve.statistic.is_logarithmic = true;
    for (size_t w = 0; w < windows.size(); ++w) {
      curve.values.push_back(return_level(annual_maxima(extremes, 0, w), years) * kHour /
                             static_cast<double>(durations_[w]));
    }
  }
}

Measure FineMeasures::daily_cycle(std::span<const float> depths_mm) const {
  constexpr Seconds kClass = kDay / kCycleClasses;
  std::vector<double> shares(kCycleClasses);
  for (int64_t t = 0; t < time_.count; ++t) {
    if (!(depths_mm[t] > 0)) continue;
    const Seconds start = time_.start_of(t);
    shares[(start - floor_div(start, kDay) * kDay) / kClass] += depths_mm[t];
  }
  const double total_mm = std::accumulate(shares.begin(), shares.end(), 0.0);
  std::vector<std::string> labels;
  for (int64_t i = 0; i < kCycleClasses; ++i) {
    shares[i] /= total_mm;
    labels.push_back(fmt::format("{}-{}", i * kClass / kHour, (i + 1) * kClass / kHour));
  }
  return {{"fine_daily_cycle_" + duration_text(time_.step), &kDailyCycle, "Daily cycle",
           "share of the rain", "", Abscissa::classes("hours, UTC", std::move(labels))},
          std::move(shares)};
}

// Roots halve the noise of a correlation that rests on one pair a day.
Measure FineMeasures::across_edges(std::span<const float> depths_mm) const {
  const int64_t stride = coarse_step_ / time_.step;
  std::vector<double> correlations;
  for (const int64_t first : {first_edge_, first_edge_ + stride / 2 + stride / 8}) {
    CorrelationSums sums;
    for (int64_t t = first; t < time_.count; t += stride) {
      if (std::isnan(depths_mm[t - 1] + depths_mm[t])) continue;
      sums.add(std::sqrt(depths_mm[t - 1]), std::sqrt(depths_mm[t]));
    }
    correlations.push_back(sums.correlation());
  }
  Statistic statistic = by_duration("across_edges", kFineCorrelation,
                                    "Storms that carry on into the next total", "correlation", "");
  statistic.along = Abscissa::classes("neighbouring steps", {"in two totals", "in one total"});
  return {std::move(statistic), std::move(correlations)};
}

Measures FineMeasures::of_site(std::span<const float> depths_mm,
                               const SiteSeries& by_duration_mm) const {
  Measure top{by_duration("wettest", kBursts, "The wettest 0.1 % of the time", "depth", "mm")};
  Measure share{by_duration("wet_share", kFineSpells, "How often it rains", "share", "")};
  Measure spell{by_duration("wet_spell", kFineSpells, "Mean wet spell", "length", "h")};
  Measure lag{
      by_duration("autocorrelation", kFineCorrelation, "Lag-1 autocorrelation", "correlation", "")};
  top.statistic.is_logarithmic = share.statistic.is_logarithmic = true;
  spell.statistic.is_logarithmic = true;
  for (size_t d = 0; d < durations_.size(); ++d) {
    const WetSteps wet = wet_steps_of(by_duration_mm[d]);
    top.values.push_back(wet.top_mm);
    share.values.push_back(wet.share);
    spell.values.push_back(wet.mean_spell * static_cast<double>(durations_[d]) / kHour);
    lag.values.push_back(lag_correlation(by_duration_mm[d]));
  }
  Measures measures;
  add_intensities(depths_mm, measures);
  measures.insert(measures.end(), {top, share, spell});
  if (has_daily_cycle_) measures.push_back(daily_cycle(depths_mm));
  measures.insert(measures.end(), {lag, across_edges(depths_mm)});
  return measures;
}

Measures FineMeasures::of(SiteSeries series) const {
  std::vector<SiteSeries> sums_mm(series.size());  // (site, duration, step)
  std::vector<Measures> of_sites(series.size());
  for_each_site(series.size(), [&](int64_t s) {
    pass_through_bucket(series[s]);
    sums_mm[s].push_back(std::move(series[s]));
    for (size_t d = 1; d < durations_.size(); ++d) {
      const size_t from = durations_[d] % durations_[d - 1] == 0 ? d - 1 : 0;
      sums_mm[s].push_back(aggregate(sums_mm[s][from], durations_[d] / durations_[from]));
    }
    of_sites[s] = of_site(sums_mm[s].front(), sums_mm[s]);
  });
  Measures measures = mean_over_sites(std::move(of_sites));
  if (series.size() == 1) return measures;
  Measure& links = measures.emplace_back(Measure{by_duration(
      "cross_correlation", kFineCorrelation, "Correlation between gauges", "correlation", "")});
  for (size_t d = 0; d < durations_.size(); ++d) {
    std::vector<double> pairs;
    for (size_t a = 0; a < series.size(); ++a) {
      for (size_t b = 0; b < a; ++b)
        pairs.push_back(series_correlation(sums_mm[a][d], sums_mm[b][d]));
    }
    links.values.push_back(mean(pairs));
  }
  return measures;
}

}  // namespace ombros::report

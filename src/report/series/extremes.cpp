#include "report/series/extremes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/series/topics.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr int64_t kFewestYears = 3;

/// The ten highest ranks, and no more than twenty others: neighbours in the middle tell the same.
std::vector<int64_t> shown_ranks(int64_t count) {
  std::vector<int64_t> ranks;
  const int64_t stride = std::max<int64_t>(1, ceil_div(count - 10, 20));
  for (int64_t rank = 1; rank <= count; ++rank) {
    if (rank > count - 10 || (rank - 1) % stride == 0) ranks.push_back(rank);
  }
  return ranks;
}

Measure gumbel_plot(Seconds duration, const std::vector<double>& maxima, int64_t observed_years) {
  Measure plot{{"annual_maximum_" + duration_text(duration),
                &kAnnualMaxima,
                "Annual maxima over " + length_text(duration),
                "depth",
                "mm",
                {Abscissa::Kind::return_periods, "return period", "years"}}};
  for (const int64_t rank : shown_ranks(observed_years)) {
    const double years = 1 / (1 - plotting_position(rank, observed_years));
    plot.statistic.along.values.push_back(years);
    plot.values.push_back(std::ssize(maxima) == observed_years ? maxima[rank - 1]
                                                               : return_level(maxima, years));
  }
  return plot;
}

}  // namespace

std::vector<int64_t> design_windows(Seconds step) {
  std::vector<int64_t> windows{1};
  for (const Seconds duration : {5 * kMinute, 15 * kMinute, kHour, 3 * kHour, 6 * kHour, 12 * kHour,
                                 kDay, 2 * kDay, 3 * kDay, 5 * kDay, 10 * kDay}) {
    const bool suits_step = step >= kDay || duration <= 3 * kDay;
    if (duration > step && duration % step == 0 && suits_step) windows.push_back(duration / step);
  }
  return windows;
}

double best_coverage(const AnnualExtremes& extremes, int64_t site) {
  double best = 0;
  for (size_t year = 0; year < extremes.years().size(); ++year) {
    best = std::max<double>(best, extremes.at(year, site, 0).coverage);
  }
  return best;
}

std::vector<double> annual_maxima(const AnnualExtremes& extremes, int64_t site, size_t window) {
  return sorted_known(
      extremes.depths_mm(site, window, kLeastCoverage * best_coverage(extremes, site)));
}

int64_t years_with_maxima(const TimeAxis& time, std::span<const float> depths_mm) {
  AnnualExtremes extremes(time, 1, {1});
  extremes.add(depths_mm);
  return std::ssize(annual_maxima(extremes, 0, 0));
}

Measures extreme_measures(const TimeAxis& time, std::span<const float> depths_mm,
                          int64_t observed_years) {
  if (observed_years < kFewestYears) return {};
  const std::vector<int64_t> windows = design_windows(time.step);
  AnnualExtremes extremes(time, 1, windows);
  extremes.add(depths_mm);
  Measures measures;
  std::vector<Seconds> durations;
  std::vector<std::vector<double>> maxima;
  for (size_t w = 0; w < windows.size(); ++w) {
    const Seconds duration = durations.emplace_back(windows[w] * time.step);
    maxima.push_back(annual_maxima(extremes, 0, w));
    if (w == 0 || duration == kHour || duration == kDay ||
        duration == (time.step < kDay ? 3 : 5) * kDay) {
      measures.push_back(gumbel_plot(duration, maxima.back(), observed_years));
    }
  }
  for (const int years : {2, 10, 50}) {
    if (years > observed_years) break;
    Measure& curve = measures.emplace_back(
        Measure{{fmt::format("intensity_{}yr", years), &kAnnualMaxima,
                 "Intensity, duration and frequency", "intensity", "mm/h",
                 Abscissa::durations(durations), fmt::format("{} years", years), true}});
    for (size_t w = 0; w < windows.size(); ++w) {
      curve.values.push_back(return_level(maxima[w], years) * kHour /
                             static_cast<double>(durations[w]));
    }
  }
  return measures;
}

}  // namespace ombros::report

#include "methods/meta_gaussian/gauge_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {
namespace {

std::vector<double> sums_of(const std::vector<float>& depths_mm, int64_t steps) {
  std::vector<double> sums(depths_mm.size() / steps);
  for (size_t i = 0; i < sums.size() * steps; ++i) sums[i / steps] += depths_mm[i];
  return sums;
}

/// Of the wet sums over `steps` steps, the share that are a gauge's least depth beside a zero.
double single_tip_share(const SeriesTable& rain, int64_t steps) {
  double wet = 0;
  double single = 0;
  for (const Series& gauge : rain.columns) {
    double tip_mm = std::numeric_limits<double>::infinity();
    for (const double depth : gauge.values) tip_mm = depth > 0 ? std::min(tip_mm, depth) : tip_mm;
    const std::vector<double> sums = sums_of(gauge.values, steps);
    for (size_t i = 1; i + 1 < sums.size(); ++i) {
      if (!(sums[i] > 0)) continue;
      ++wet;
      if (sums[i] < 1.5 * tip_mm && sums[i - 1] == 0 && sums[i + 1] == 0) ++single;
    }
  }
  return wet > 0 ? single / wet : 0;
}

/// The depth of `gauge` over the steps that both know.
double shared_total_mm(const Series& gauge, const Series& other) {
  double total = 0;
  for (size_t t = 0; t < gauge.values.size(); ++t) {
    if (!std::isnan(gauge.values[t] + other.values[t])) total += gauge.values[t];
  }
  return total;
}

}  // namespace

void warn_of_single_tips(const SeriesTable& rain, Warnings& warnings) {
  constexpr double kTooMany = 0.22;
  const double share = single_tip_share(rain, 1);
  if (share < kTooMany) return;
  Seconds advised = 2 * rain.time.step;
  for (const Seconds minutes : {2, 5, 10, 15, 30, 60}) {
    const Seconds step = minutes * kMinute;
    if (step <= rain.time.step || step % rain.time.step != 0) continue;
    advised = step;
    if (single_tip_share(rain, step / rain.time.step) < kTooMany) break;
  }
  warnings.add(fmt::format(
      "a step of {} is too fine for these gauges: {:.0f} % of the wet values are single tips "
      "between zeros, which the fit takes for noise; sum them first with inputs.rain: {{path: "
      "..., step: {}}}",
      duration_text(rain.time.step), 100 * share, duration_text(advised)));
}

void warn_of_dead_gauges(const SeriesTable& rain, Warnings& warnings) {
  constexpr double kClearRainMm = 2;
  constexpr double kDeadShare = 0.15;
  if (rain.columns.size() < 3) return;
  for (const Series& gauge : rain.columns) {
    std::vector<double> others_mm;
    for (const Series& other : rain.columns) {
      if (&other != &gauge) others_mm.push_back(shared_total_mm(other, gauge));
    }
    const double usual_mm = quantile(others_mm, 0.5);
    const double own_mm = shared_total_mm(gauge, gauge);
    if (usual_mm < kClearRainMm || own_mm > kDeadShare * usual_mm) continue;
    warnings.add(fmt::format(
        "gauge {0} looks dead: it has {1:.1f} mm where the median of the others is {2:.1f} mm; if "
        "it had failed, add exclude: [{0}]",
        gauge.name, own_mm, usual_mm));
  }
}

}  // namespace ombros::meta_gaussian

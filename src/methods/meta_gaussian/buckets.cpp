#include "methods/meta_gaussian/buckets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "statistics/aggregation.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr double kTooManySingleTips = 0.22;

/// Infinite for a gauge without rain.
double least_depth_mm(const Series& gauge) {
  double least_mm = std::numeric_limits<double>::infinity();
  for (const double depth : gauge.values)
    least_mm = depth > 0 ? std::min(least_mm, depth) : least_mm;
  return least_mm;
}

bool counts_whole_tips(const Series& gauge, double tip_mm) {
  return std::ranges::none_of(gauge.values, [&](float depth_mm) {
    return depth_mm > 0 && std::abs(depth_mm - std::max(1.0, std::round(depth_mm / tip_mm)) *
                                                   tip_mm) > 0.02 * tip_mm;
  });
}

/// Of the wet sums over `steps` steps, the share that are a gauge's least depth beside a zero.
double single_tip_share(const SeriesTable& rain, int64_t steps) {
  double wet = 0;
  double single = 0;
  for (const Series& gauge : rain.columns) {
    const double tip_mm = least_depth_mm(gauge);
    const std::vector<float> sums = aggregate(gauge.values, steps);
    for (size_t i = 1; i + 1 < sums.size(); ++i) {
      if (!(sums[i] > 0)) continue;
      ++wet;
      if (sums[i] < 1.5 * tip_mm && sums[i - 1] == 0 && sums[i + 1] == 0) ++single;
    }
  }
  return wet > 0 ? single / wet : 0;
}

}  // namespace

// A gauge with only a few wet readings may never have shown a single tip, so it gets the usual one.
std::vector<double> tip_depths_mm(const SeriesTable& rain) {
  constexpr int64_t kFewReadings = 10;
  std::vector<double> least_mm;
  for (const Series& gauge : rain.columns) {
    if (const double least = least_depth_mm(gauge); std::isfinite(least)) least_mm.push_back(least);
  }
  if (least_mm.empty()) return {};
  std::ranges::sort(least_mm);
  const double usual_mm = least_mm[(least_mm.size() - 1) / 2];
  std::vector<double> tips_mm;
  int64_t wet = 0;
  int64_t of_one_tip = 0;
  for (const Series& gauge : rain.columns) {
    const int64_t own_wet = std::ranges::count_if(gauge.values, [](float mm) { return mm > 0; });
    const bool takes_usual = own_wet < kFewReadings && counts_whole_tips(gauge, usual_mm);
    const double tip_mm = takes_usual ? usual_mm : least_depth_mm(gauge);
    tips_mm.push_back(counts_whole_tips(gauge, tip_mm) ? tip_mm : 0);
    wet += own_wet;
    of_one_tip += std::ranges::count_if(
        gauge.values, [&](float mm) { return mm > 0 && mm < 1.5 * tips_mm.back(); });
  }
  const bool are_coarse = of_one_tip >= kFewReadings && 4 * of_one_tip >= wet;
  return are_coarse ? tips_mm : std::vector<double>{};
}

Seconds step_without_single_tips(const SeriesTable& rain) {
  if (single_tip_share(rain, 1) < kTooManySingleTips) return rain.time.step;
  Seconds longer = 2 * rain.time.step;
  for (const Seconds minutes : {2, 5, 10, 15, 30, 60}) {
    const Seconds step = minutes * kMinute;
    if (step <= rain.time.step || step % rain.time.step != 0) continue;
    longer = step;
    if (single_tip_share(rain, step / rain.time.step) < kTooManySingleTips) break;
  }
  return longer;
}

void warn_of_single_tips(const SeriesTable& rain, Warnings& warnings) {
  const Seconds advised = step_without_single_tips(rain);
  if (advised == rain.time.step) return;
  warnings.add(fmt::format(
      "a step of {} is too fine for these gauges: {:.0f} % of the wet values are single tips "
      "between zeros, which the fit takes for noise; sum them first with inputs.rain: {{path: "
      "..., step: {}}}",
      duration_text(rain.time.step), 100 * single_tip_share(rain, 1), duration_text(advised)));
}

}  // namespace ombros::meta_gaussian

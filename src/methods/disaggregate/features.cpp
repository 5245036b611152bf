#include "methods/disaggregate/features.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ombros::disaggregate {
namespace {

/// From 0 for no rain beside the block to 1 for far more than in it.
float dominance(float beside_mm, float own_mm) {
  return std::sqrt(beside_mm / (beside_mm + own_mm));
}

/// The cosine and the sine of an instant's place in a cycle, from a table.
std::array<float, 2> on_circle(Seconds instant, Seconds cycle) {
  constexpr int64_t kAngles = 288;
  static const auto kCircle = [] {
    std::array<std::array<float, 2>, kAngles> circle{};
    for (int64_t i = 0; i < kAngles; ++i) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(i) / kAngles;
      circle[i] = {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
    }
    return circle;
  }();
  return kCircle[(instant - floor_div(instant, cycle) * cycle) * kAngles / cycle];
}

}  // namespace

Features rain_features(const Surroundings& rain, int64_t parts) {
  Features features;
  features.fill(kMissing);
  const auto count = static_cast<float>(parts);
  features[kTotal] = std::log(rain.total_mm);
  features[kPrevious] = dominance(rain.previous_mm, rain.total_mm);
  features[kNext] = dominance(rain.next_mm, rain.total_mm);
  features[kPartBefore] = dominance(count * rain.part_before_mm, rain.total_mm);
  features[kPartAfter] = dominance(count * rain.part_after_mm, rain.total_mm);
  return features;
}

void set_time_features(Seconds middle, Features& features) {
  std::ranges::copy(on_circle(middle, kMeanYear), &features[kSeasonCosine]);
  std::ranges::copy(on_circle(middle, kDay), &features[kClockCosine]);
}

float timing_of(std::span<const float> parts_mm) {
  float total_mm = 0;
  float moment = 0;
  for (size_t part = 0; part < parts_mm.size(); ++part) {
    total_mm += parts_mm[part];
    moment += parts_mm[part] * (static_cast<float>(part) + 0.5F);
  }
  return moment / (total_mm * static_cast<float>(parts_mm.size()));
}

// The mean square of sqrt(total / mean total) is 1, so its variance is 1 minus its squared mean.
float spread_of(std::span<const float> totals_mm) {
  float sum_mm = 0;
  float roots = 0;
  float gauges = 0;
  for (const float total_mm : totals_mm) {
    if (std::isnan(total_mm)) continue;
    sum_mm += total_mm;
    roots += std::sqrt(total_mm);
    ++gauges;
  }
  return sum_mm > 0 ? std::sqrt(std::max(0.0F, 1 - roots * roots / (gauges * sum_mm))) : 0;
}

Features weights_for(const Features& known, Seconds block) {
  const bool is_long = block > kHour;
  // Once the part at an edge is known, the total beyond it has little to add.
  const auto of_total_beyond = [&](Feature edge) {
    return std::isnan(known[edge]) ? 4.5F : is_long ? 0.5F : 1.5F;
  };
  Features weights{};
  weights[kTotal] = 3;
  weights[kPrevious] = of_total_beyond(kPartBefore);
  weights[kNext] = of_total_beyond(kPartAfter);
  weights[kPartBefore] = weights[kPartAfter] = is_long ? 8 : 5;
  weights[kSeasonCosine] = weights[kSeasonSine] = 0.4F;
  weights[kClockCosine] = weights[kClockSine] = is_long && block < kDay ? 0.3F : 0;
  weights[kWarmth] = 0.2F;
  weights[kSpread] = std::isnan(known[kTiming]) ? 8 : 6;
  weights[kTiming] = 6;
  return weights;
}

}  // namespace ombros::disaggregate

#include "methods/disaggregate/shape.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <map>

namespace ombros::disaggregate {
namespace {

/// Sums for the regression of y on x.
struct SlopeSums {
  double n = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
};

}  // namespace

void lean_towards_neighbours(std::span<float> parts_mm, const Surroundings& own,
                             const Surroundings& analogue) {
  const auto parts = static_cast<float>(parts_mm.size());
  const auto lean = [&](float& edge_mm, float Surroundings::*part, float Surroundings::*block) {
    if (edge_mm == 0) return;
    const bool is_known = !std::isnan(own.*part);
    const auto in_mean_parts = [&](const Surroundings& rain) {
      return (is_known ? parts * rain.*part : rain.*block) / rain.total_mm + 0.3F;
    };
    const float ratio = std::clamp(in_mean_parts(own) / in_mean_parts(analogue), 0.01F, 100.0F);
    edge_mm *= is_known ? std::sqrt(ratio) : std::pow(ratio, 0.3F);
  };
  lean(parts_mm.front(), &Surroundings::part_before_mm, &Surroundings::previous_mm);
  lean(parts_mm.back(), &Surroundings::part_after_mm, &Surroundings::next_mm);
}

void fit_parts(std::span<float> parts_mm, float power, float total_mm, float coarse_mm) {
  assert(total_mm > 0 && total_mm <= coarse_mm);
  const float largest_mm = std::ranges::max(parts_mm);
  float sum = 0;
  for (float& part : parts_mm) {
    if (part > 0) sum += part == largest_mm ? 1 : std::pow(part / largest_mm, power);
    part = sum;
  }
  // Floats from `octave` on have the spacing that is wanted, so adding it rounds to that.
  constexpr uint32_t kExponentBits = 0x7f80'0000;
  const auto octave = std::bit_cast<float>(std::bit_cast<uint32_t>(coarse_mm) & kExponentBits);
  float before_mm = 0;
  for (float& part : parts_mm) {
    const float fallen_mm = part / sum * total_mm;
    const float rounded_mm = fallen_mm < octave ? (fallen_mm + octave) - octave : fallen_mm;
    part = rounded_mm - before_mm;
    before_mm = rounded_mm;
  }
}

float sharpening_per_kelvin(const Library& library) {
  const std::vector<Analogue>& blocks = library.of_gauges().blocks();
  if (blocks.empty() || std::isnan(library.celsius_of(blocks.front()))) return 0;
  std::map<std::pair<int, int>, SlopeSums> groups;
  std::vector<float> parts_mm(library.rung().parts());
  double response = 0;
  const std::span<const Analogue> heavy = std::span(blocks).subspan(2 * blocks.size() / 3);
  for (const Analogue& block : heavy) {
    const double total_mm = library.series(block.series).total_mm(block.start);
    library.copy_parts(block, parts_mm);
    const double x = library.celsius_of(block);
    const double y = std::log(std::ranges::max(parts_mm) / total_mm);
    response += y;
    for (const float part_mm : parts_mm) {
      if (part_mm > 0) response -= part_mm / total_mm * std::log(part_mm / total_mm);
    }
    SlopeSums& sums = groups[{date_of(library.middle_of(block)).month, std::ilogb(total_mm)}];
    sums = {sums.n + 1, sums.x + x, sums.y + y, sums.xx + x * x, sums.xy + x * y};
  }
  double covariance = 0;
  double variance = 0;
  for (const auto& [group, sums] : groups) {
    covariance += sums.xy - sums.x * sums.y / sums.n;
    variance += sums.xx - sums.x * sums.x / sums.n;
  }
  const auto count = static_cast<double>(heavy.size());
  constexpr double kLeastVariance = 0.25;  // K^2; a constant temperature teaches nothing
  constexpr double kSteepest = 0.15;       // per K; only a very short record gives more
  if (variance < kLeastVariance * count || !(response > 0)) return 0;
  return static_cast<float>(
      std::clamp(covariance / variance / (response / count), -kSteepest, kSteepest));
}

}  // namespace ombros::disaggregate

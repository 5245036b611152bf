#include "methods/downscale/simulate/roughness.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/simulate/smoothing.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {
namespace {

/// At `place` on a line of `length` values that lie `stride` apart; at its ends, the nearest one.
float second_difference(const float* line, int64_t stride, int64_t length, int64_t place,
                        int64_t lag) {
  if (length <= 2 * lag) return kMissing;
  const float* middle = line + std::clamp(place, lag, length - 1 - lag) * stride;
  return middle[-lag * stride] - 2 * middle[0] + middle[lag * stride];
}

float mean_over_cells(const Blocks& blocks, std::span<const float> values) {
  double sum = 0;
  double cells = 0;
  for (int64_t block = 0; block < blocks.count(); ++block) {
    if (std::isnan(values[block])) continue;
    sum += static_cast<double>(values[block]) * blocks.cells[block];
    cells += blocks.cells[block];
  }
  return cells > 0 ? static_cast<float>(sum / cells) : kMissing;
}

}  // namespace

int64_t blocks_in_reference(double block_m, double reference_m) {
  return std::max<int64_t>(1, std::llround(reference_m / block_m));
}

std::vector<float> squared_curvatures(const Blocks& blocks, const Scales& scales,
                                      std::span<const float> values) {
  const int64_t lag = blocks_in_reference(scales.block_m(), scales.reference_m);
  std::vector<float> squares(blocks.count());
  for (int64_t row = 0; row < blocks.rows; ++row) {
    for (int64_t column = 0; column < blocks.columns; ++column) {
      float x = second_difference(&values[row * blocks.columns], 1, blocks.columns, column, lag);
      float y = second_difference(&values[column], blocks.columns, blocks.rows, row, lag);
      if (std::isnan(x)) x = y;
      if (std::isnan(y)) y = x;
      squares[row * blocks.columns + column] = x * x + y * y;
    }
  }
  return squares;
}

CoarseSigns::CoarseSigns(const Blocks& blocks, const Scales& scales, const CoarseRain& rain) {
  // Stands in where gaps leave no three blocks in a line.
  constexpr float kUsualRoughness = 0.3F;
  std::vector<float> roots(blocks.count());
  for (int64_t step = 0; step < rain.steps(); ++step) {
    std::ranges::transform(rain.at(step), roots.begin(),
                           [](float rate) { return std::sqrt(rate); });
    const float rate = mean_over_cells(blocks, rain.at(step));
    const float rough = mean_over_cells(blocks, squared_curvatures(blocks, scales, roots));
    rates_mm_h.push_back(std::isnan(rate) ? 0 : rate);
    roughness.push_back(std::isnan(rough) ? kUsualRoughness * rates_mm_h.back() : rough);
  }
  rates_mm_h = smoothed_in_time(rates_mm_h, 1, smoothing_steps(scales));
  roughness = smoothed_in_time(roughness, 1, smoothing_steps(scales));
}

double contrast_ratio(const Scales& scales, double lag_m) {
  return std::pow(scales.contrast_lag_m() / lag_m, 0.7);
}

double smoothing_steps(const Scales& scales) {
  return std::clamp(2 / scales.coarse_step_h(), 0.45, 1.0);
}

}  // namespace ombros::downscale

#include "methods/downscale/simulate/amplitude.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/simulate/roughness.hpp"
#include "methods/downscale/simulate/smoothing.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {
namespace {

/// Appends block values as a smooth field on the nodes.
void append_smoothly(const Geometry& geometry, std::vector<float> values, double deviation_m,
                     std::vector<float>& fields) {
  const Lattice& lattice = geometry.lattice;
  const Grid& grid = geometry.blocks.grid;
  fill_with_mean(values);
  std::vector<float> field = lattice.paint(values, static_cast<float>(mean_of_known(values)));
  const double deviation = deviation_m / static_cast<double>(lattice.spacing());
  smooth_field(field, lattice.columns(), deviation / grid.cell_width_m(),
               deviation / grid.cell_height_m());
  fields.insert(fields.end(), field.begin(), field.end());
}

/// The mean of `values`, weighted by the rain that these levels stand for.
float mean_over_rain(std::span<const float> values, std::span<const float> levels) {
  double sum = 0;
  double rain = 1e-60;
  for (size_t node = 0; node < values.size(); ++node) {
    const double root = static_cast<double>(levels[node]) * levels[node];
    sum += root * root * values[node];
    rain += root * root;
  }
  return static_cast<float>(sum / rain);
}

}  // namespace

LocalAmplitude::LocalAmplitude(const Geometry& geometry, const CoarseRain& rain) {
  constexpr float kLevelPower = 0.4F;
  constexpr float kCurvaturePower = 0.5F;
  // Of the typical level. Without it, noise would die out where the coarse field is dry or flat.
  constexpr float kFloor = 0.05F;
  const Scales& scales = geometry.scales;
  const int64_t nodes = geometry.lattice.nodes();
  std::vector<float> curvatures;
  std::vector<float> roots(rain.blocks);
  for (int64_t step = 0; step < rain.steps(); ++step) {
    std::ranges::transform(rain.at(step), roots.begin(),
                           [](float rate) { return std::sqrt(std::sqrt(rate)); });
    append_smoothly(geometry, roots, 0.4 * scales.reference_m, levels);
    std::vector<float> sizes(rain.blocks, 1);
    if (scales.shows_roughness) sizes = squared_curvatures(geometry.blocks, scales, roots);
    for (float& size : sizes) size = std::sqrt(size);
    append_smoothly(geometry, std::move(sizes), 0.6 * scales.reference_m, curvatures);
  }
  const double deviation_steps = 0.6 * smoothing_steps(scales);
  const std::vector<float> lasting =
      smoothed_in_time(levels, nodes, std::max(0.45, deviation_steps));
  amplitudes = smoothed_in_time(curvatures, nodes, deviation_steps);
  for (int64_t step = 0; step < rain.steps(); ++step) {
    const auto level = std::span(lasting).subspan(step * nodes, nodes);
    const auto amplitude = std::span(amplitudes).subspan(step * nodes, nodes);
    const float typical = mean_over_rain(level, level) + 1e-6F;
    for (int64_t node = 0; node < nodes; ++node) {
      amplitude[node] = std::pow(level[node] / typical + kFloor, kLevelPower) *
                        std::pow(amplitude[node] / typical + kFloor, kCurvaturePower);
    }
    const float scale = typical / (mean_over_rain(amplitude, level) + 1e-6F);
    for (float& value : amplitude) value *= scale;
  }
}

}  // namespace ombros::downscale

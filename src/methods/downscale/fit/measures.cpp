#include "methods/downscale/fit/measures.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/tables.hpp"
#include "methods/downscale/simulate/roughness.hpp"
#include "methods/downscale/simulate/smoothing.hpp"
#include "statistics/field_sequence.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {
namespace {

std::vector<float> roots_in_step(std::span<const float> rates_mm_h, const Grid& grid,
                                 int64_t step) {
  std::vector<float> roots(grid.cells());
  std::ranges::transform(rates_mm_h.subspan(step * grid.cells(), grid.cells()), roots.begin(),
                         [](float rate) { return std::sqrt(rate); });
  return roots;
}

void add_octaves(std::vector<float> field, Grid grid, std::vector<RunningMean>& octaves) {
  for (RunningMean& octave : octaves) {
    add_increments(grid, field, 1, 0, 2, octave);
    add_increments(grid, field, 0, 1, 2, octave);
    field = halved_fields(field, grid.nx, grid.ny);
    grid.nx /= 2;
    grid.ny /= 2;
  }
}

/// The later field less the earlier one, moved by whole cells; NaN where it has come from outside.
std::vector<float> change_along_track(const std::vector<float>& earlier, std::vector<float> later,
                                      const Grid& grid, const Velocity& velocity, Seconds step) {
  const auto seconds = static_cast<double>(step);
  const int64_t right = std::llround(velocity.u_m_s * seconds / grid.cell_width_m());
  const int64_t up = std::llround(velocity.v_m_s * seconds / grid.cell_height_m());
  for (int64_t y = 0; y < grid.ny; ++y) {
    for (int64_t x = 0; x < grid.nx; ++x) {
      const bool is_inside = x >= right && x - right < grid.nx && y >= up && y - up < grid.ny;
      later[y * grid.nx + x] -= is_inside ? earlier[(y - up) * grid.nx + x - right] : kMissing;
    }
  }
  return later;
}

double contrast_in(std::span<const float> roots, const Grid& grid, const Scales& scales) {
  const auto along = [&](int64_t right, int64_t up, double cell_m) {
    const int64_t lag = blocks_in_reference(cell_m, scales.contrast_lag_m());
    RunningMean squares;
    add_increments(grid, roots, right * lag, up * lag, 2, squares);
    return squares.mean() * contrast_ratio(scales, static_cast<double>(lag) * cell_m);
  };
  return along(1, 0, grid.cell_width_m()) + along(0, 1, grid.cell_height_m());
}

/// 0 for a mean of nothing.
double in_units_of(const RunningMean& mean, double rate_mm_h) {
  return mean.count > 0 && rate_mm_h > 0 ? mean.mean() / rate_mm_h : 0;
}

}  // namespace

int64_t octaves_of(const Grid& grid) {
  return std::bit_width(static_cast<uint64_t>(std::min(grid.nx, grid.ny) / 2));
}

Measures Measures::of(std::span<const float> rates_mm_h, const Grid& grid, const Scales& scales,
                      const RadarMotion& motion) {
  const int64_t steps = std::ssize(rates_mm_h) / grid.cells();
  // Neighbouring steps of large fields add little. An odd stride meets all phases of a coarse step.
  const int64_t stride = grid.cells() > 8000 && steps >= 20 ? 5 : 1;
  std::vector<RunningMean> powers(octaves_of(grid));
  std::vector<RunningMean> changes(powers.size());
  RunningMean contrast;
  RunningMean sampled_rate;
  for (int64_t step = std::min(stride / 2, steps - 1); step < steps; step += stride) {
    const std::vector<float> roots = roots_in_step(rates_mm_h, grid, step);
    add_octaves(roots, grid, powers);
    contrast.add(contrast_in(roots, grid, scales));
    sampled_rate.add(mean_of_known(rates_mm_h.subspan(step * grid.cells(), grid.cells())));
    if (step + 1 == steps) break;
    add_octaves(change_along_track(roots, roots_in_step(rates_mm_h, grid, step + 1), grid,
                                   motion.at(step + 1), scales.step),
                grid, changes);
  }

  RunningMean rate;
  std::vector<float> areal;
  for (int64_t step = 0; step < steps; ++step) {
    const double mean = mean_of_known(rates_mm_h.subspan(step * grid.cells(), grid.cells()));
    rate.add(mean);
    areal.push_back(static_cast<float>(std::sqrt(mean)));
  }
  RunningMean variance;
  RunningMean jumps;
  for (int64_t first = 0; first < steps; first += scales.factor()) {
    const auto period = std::span(areal).subspan(first, scales.factor());
    const double mean = mean_of_known(period);
    for (size_t i = 0; i < period.size(); ++i) {
      variance.add(std::pow(period[i] - mean, 2));
      if (i > 0) jumps.add(std::pow(period[i] - period[i - 1], 2));
    }
  }

  Measures measures{.contrast = in_units_of(contrast, sampled_rate.mean()),
                    .areal_variance = in_units_of(variance, rate.mean()),
                    .areal_jumps = in_units_of(jumps, rate.mean())};
  for (size_t octave = 0; octave < powers.size(); ++octave) {
    measures.powers.push_back(in_units_of(powers[octave], sampled_rate.mean()));
    measures.changes.push_back(in_units_of(changes[octave], sampled_rate.mean()));
  }
  return measures;
}

void Measures::add(const Measures& other, double weight, double areal_weight) {
  powers.resize(other.powers.size());
  changes.resize(other.changes.size());
  for (size_t octave = 0; octave < powers.size(); ++octave) {
    powers[octave] += weight * other.powers[octave];
    changes[octave] += weight * other.changes[octave];
  }
  contrast += weight * other.contrast;
  areal_variance += areal_weight * other.areal_variance;
  areal_jumps += areal_weight * other.areal_jumps;
}

std::vector<float> contrasts_of(std::span<const float> rates_mm_h, const Grid& grid,
                                const Scales& scales) {
  std::vector<float> contrasts;
  for (int64_t first = 0; first < std::ssize(rates_mm_h) / grid.cells(); first += scales.factor()) {
    RunningMean contrast;
    for (int64_t step = first; step < first + scales.factor(); ++step) {
      contrast.add(contrast_in(roots_in_step(rates_mm_h, grid, step), grid, scales));
    }
    contrasts.push_back(static_cast<float>(in_units_of(contrast, 1)));
  }
  return smoothed_in_time(contrasts, 1, smoothing_steps(scales));
}

}  // namespace ombros::downscale

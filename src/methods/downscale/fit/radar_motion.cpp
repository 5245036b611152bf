#include "methods/downscale/fit/radar_motion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "methods/downscale/simulate/smoothing.hpp"
#include "numerics/fft.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {
namespace {

constexpr double kFastestStormMS = 40;

/// The transform of a field's root, which fades towards its edges.
std::vector<Complex> tapered_waves(const RealFft& fft, std::span<const float> rates_mm_h) {
  std::vector<float> roots(rates_mm_h.size());
  std::ranges::transform(rates_mm_h, roots.begin(), [](float rate) { return std::sqrt(rate); });
  fill_with_mean(roots);
  const double mean = mean_of_known(roots);
  const auto taper = [](int64_t count) {
    std::vector<double> weights;
    for (int64_t i = 0; i < count; ++i) {
      weights.push_back(
          std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(count)));
    }
    return weights;
  };
  const std::vector<double> along_x = taper(fft.columns());
  std::vector<double> values;
  values.reserve(roots.size());
  for (const double weight_y : taper(fft.rows())) {
    for (const double weight_x : along_x) {
      values.push_back((roots[values.size()] - mean) * weight_x * weight_y);
    }
  }
  return fft.forward(values);
}

/// The peak of the cross-correlation of waves shorter than about 25 km, between the cells.
Velocity best_shift(const RealFft& fft, std::vector<Complex> cross, const Grid& grid,
                    Seconds step) {
  constexpr double kDetailM = 24e3;
  const double width_m = grid.cell_width_m();
  const double height_m = grid.cell_height_m();
  for (int64_t i = 0; i < fft.spectrum_size(); ++i) {
    const int64_t v = i / fft.spectrum_columns();
    const double waves_x = static_cast<double>(i % fft.spectrum_columns()) / (width_m * grid.nx);
    const double waves_y = static_cast<double>(std::min(v, grid.ny - v)) / (height_m * grid.ny);
    cross[i] *= 1 - std::exp(-kDetailM * kDetailM * (waves_x * waves_x + waves_y * waves_y));
  }
  const std::vector<double> match = fft.inverse(std::move(cross));
  const auto at = [&](int64_t x, int64_t y) {
    return match[(y + grid.ny) % grid.ny * grid.nx + (x + grid.nx) % grid.nx];
  };
  const auto seconds = static_cast<double>(step);
  const int64_t reach_x = std::min<int64_t>(grid.nx / 3, kFastestStormMS * seconds / width_m);
  const int64_t reach_y = std::min<int64_t>(grid.ny / 3, kFastestStormMS * seconds / height_m);
  std::pair<int64_t, int64_t> peak{0, 0};
  for (int64_t y = -reach_y; y <= reach_y; ++y) {
    for (int64_t x = -reach_x; x <= reach_x; ++x) {
      if (at(x, y) > at(peak.first, peak.second)) peak = {x, y};
    }
  }
  const auto [x, y] = peak;
  const auto vertex = [top = at(x, y)](double before, double after) {
    const double curvature = 2 * top - before - after;
    return curvature > 0 ? std::clamp((after - before) / (2 * curvature), -0.5, 0.5) : 0;
  };
  return {(static_cast<double>(x) + vertex(at(x - 1, y), at(x + 1, y))) * width_m / seconds,
          (static_cast<double>(y) + vertex(at(x, y - 1), at(x, y + 1))) * height_m / seconds};
}

}  // namespace

RadarMotion RadarMotion::of(std::span<const float> rates_mm_h, const Grid& grid, Seconds step) {
  const int64_t steps = std::ssize(rates_mm_h) / grid.cells();
  const RealFft fft(grid.ny, grid.nx);
  const auto field = [&](int64_t i) { return rates_mm_h.subspan(i * grid.cells(), grid.cells()); };
  const int64_t runs = std::max<int64_t>(1, steps / kRunSteps);
  RadarMotion motion;
  std::vector<double> rain;
  std::vector<Complex> before = tapered_waves(fft, field(0));
  for (int64_t run = 0; run < runs; ++run) {
    std::vector<Complex> cross(fft.spectrum_size());
    RunningMean rate{0, 1e-9};
    const int64_t end = run + 1 < runs ? (run + 1) * kRunSteps + 1 : steps;
    for (int64_t i = run * kRunSteps + 1; i < std::min(end, steps); ++i) {
      std::vector<Complex> waves = tapered_waves(fft, field(i));
      for (size_t k = 0; k < cross.size(); ++k) cross[k] += waves[k] * std::conj(before[k]);
      before = std::move(waves);
      rate.add(mean_of_known(field(i)));
    }
    motion.velocities.push_back(best_shift(fft, std::move(cross), grid, step));
    rain.push_back(rate.mean());
  }
  const auto wettest = std::ranges::max_element(rain);
  motion.of_wettest_run = motion.velocities[wettest - rain.begin()];
  for (int64_t run = 0; run < runs; ++run) {
    if (rain[run] < *wettest / 20) motion.velocities[run] = motion.of_wettest_run;
  }
  return motion;
}

Velocity RadarMotion::at(int64_t step) const {
  return velocities[std::clamp<int64_t>((step - 1) / kRunSteps, 0, std::ssize(velocities) - 1)];
}

}  // namespace ombros::downscale

#include "methods/downscale/fit/coarsened_radar.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/fit/pattern.hpp"

namespace ombros::downscale {
namespace {

BlockShape shape_on(const Grid& grid, const Scales& scales) {
  return {
      std::clamp<int64_t>(std::llround(scales.block_width_m / grid.cell_width_m()), 1, grid.nx),
      std::clamp<int64_t>(std::llround(scales.block_height_m / grid.cell_height_m()), 1, grid.ny),
      scales.factor()};
}

/// Whole blocks, and no more of them than a fit needs.
Blocks blocks_on(const Archive& archive, const Scales& scales, const BlockShape& shape) {
  const int64_t enough_cells = scales.factor() > 48 ? 96 : 160;
  const auto side = [&](int64_t cells, int64_t block) {
    const int64_t fewest = scales.shows_roughness ? 4 : 1;
    return std::min(cells, std::max(enough_cells, fewest * block)) / block * block;
  };
  const Grid& grid = archive.grid();
  return Blocks::regular(
      archive.grid_of({0, 0, side(grid.nx, shape.columns), side(grid.ny, shape.rows)}),
      shape.columns, shape.rows);
}

/// Of windows a quarter of their size apart.
CellWindow wettest_window(const Archive& archive, const Geometry& geometry,
                          const Episode& episode) {
  const Grid& whole = archive.grid();
  const Grid& size = geometry.blocks.grid;
  CellWindow best{0, 0, size.nx, size.ny};
  if (4 * (whole.nx - size.nx) < size.nx && 4 * (whole.ny - size.ny) < size.ny) return best;
  std::vector<float> roots(whole.cells());
  std::vector<float> rates;
  const int64_t factor = geometry.scales.factor();
  for (int64_t step = 0; step < episode.periods * factor; ++step) {
    rates.clear();
    archive.append_rates(episode.first_period + step / factor, step % factor, archive.whole(),
                         rates);
    for (size_t cell = 0; cell < roots.size(); ++cell) {
      roots[cell] += rates[cell] > 0 ? std::sqrt(rates[cell]) : 0;
    }
  }
  double most = 0;
  for (int64_t row = 0; row + size.ny <= whole.ny; row += ceil_div(size.ny, 4)) {
    for (int64_t column = 0; column + size.nx <= whole.nx; column += ceil_div(size.nx, 4)) {
      double sum = 0;
      for (int64_t cell = 0; cell < size.cells(); ++cell) {
        sum += roots[(row + cell / size.nx) * whole.nx + column + cell % size.nx];
      }
      if (sum <= most) continue;
      most = sum;
      best = {column, row, size.nx, size.ny};
    }
  }
  return best;
}

/// The blocks' mean rates in one period. Blocks without one lose their values.
std::vector<float> coarsen(const Blocks& blocks, std::span<float> rates_mm_h) {
  const int64_t cells = blocks.grid.cells();
  const int64_t steps = std::ssize(rates_mm_h) / cells;
  std::vector<float> sums(cells);
  std::vector<float> counts(cells);
  for (int64_t step = 0; step < steps; ++step) {
    for (int64_t cell = 0; cell < cells; ++cell) {
      const float rate = rates_mm_h[step * cells + cell];
      sums[cell] += std::isnan(rate) ? 0 : rate;
      counts[cell] += std::isnan(rate) ? 0 : 1;
    }
  }
  std::vector<float> means = blocks.means(sums);
  const std::vector<float> known = blocks.means(counts);
  // One block for a whole radar image has the corners that the radar never sees.
  const float fewest = (blocks.count() > 1 ? 0.75F : 0.25F) * static_cast<float>(steps);
  for (size_t block = 0; block < means.size(); ++block) {
    means[block] = known[block] >= fewest ? means[block] / known[block] : kMissing;
  }
  blocks.paint(means, kMissing, sums);
  for (int64_t step = 0; step < steps; ++step) {
    for (int64_t cell = 0; cell < cells; ++cell) rates_mm_h[step * cells + cell] += 0 * sums[cell];
  }
  return means;
}

}  // namespace

ArchiveBlocks::ArchiveBlocks(const Archive& archive, const Scales& scales)
    : shape(shape_on(archive.grid(), scales)),
      geometry(blocks_on(archive, scales, shape), scales) {}

CoarsenedRadar CoarsenedRadar::of(const Archive& archive, const ArchiveBlocks& blocks,
                                  const Episode& episode, const Field& pattern) {
  const Grid& grid = blocks.geometry.blocks.grid;
  const Scales& scales = blocks.geometry.scales;
  CoarsenedRadar radar{wettest_window(archive, blocks.geometry, episode)};
  const std::vector<float> rates = radar.read(archive, blocks, episode, pattern);
  radar.motion = RadarMotion::of(rates, grid, scales.step);
  radar.measures = Measures::of(rates, grid, scales, radar.motion);
  radar.contrasts = contrasts_of(rates, grid, scales);
  return radar;
}

std::vector<float> CoarsenedRadar::read(const Archive& archive, const ArchiveBlocks& blocks,
                                        const Episode& episode, const Field& pattern) {
  const Geometry& geometry = blocks.geometry;
  const std::vector<float> factors = pattern_on(pattern, archive.grid_of(window));
  coarse = {archive.start_of(episode.first_period), geometry.blocks.count()};
  std::vector<float> rates;
  for (int64_t period = 0; period < episode.periods; ++period) {
    const size_t first = rates.size();
    for (int64_t step = 0; step < geometry.scales.factor(); ++step) {
      archive.append_rates(episode.first_period + period, step, window, rates);
      const auto field = std::span(rates).last(factors.size());
      std::ranges::transform(field, factors, field.begin(), std::divides());
    }
    const std::vector<float> means = coarsen(geometry.blocks, std::span(rates).subspan(first));
    coarse.rates_mm_h.insert(coarse.rates_mm_h.end(), means.begin(), means.end());
  }
  return rates;
}

std::vector<float> CoarsenedRadar::downscaled(const Downscaler& downscaler, const Scales& scales,
                                              int64_t realization, const MotionAt& motion_at,
                                              Context& context) const {
  const int64_t values_in_period = window.columns * window.rows * scales.factor();
  const auto per_hour = static_cast<float>(1 / scales.step_h());
  std::vector<float> rates(coarse.steps() * values_in_period);
  downscaler.run(coarse, {0, coarse.steps()}, realization, motion_at, context,
                 [&](int64_t period, std::span<const float> depths_mm) {
                   for (int64_t i = 0; i < values_in_period; i += std::ssize(depths_mm)) {
                     std::ranges::transform(depths_mm, &rates[period * values_in_period + i],
                                            [&](float depth) { return depth * per_hour; });
                   }
                 });
  return rates;
}

MotionAt CoarsenedRadar::own_motion(const Scales& scales) const {
  return [this, step = scales.step](Seconds instant) {
    return motion.at(floor_div(instant - coarse.start, step));
  };
}

}  // namespace ombros::downscale

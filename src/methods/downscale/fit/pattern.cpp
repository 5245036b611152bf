#include "methods/downscale/fit/pattern.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/tables.hpp"
#include "methods/downscale/simulate/smoothing.hpp"
#include "statistics/correlation.hpp"

namespace ombros::downscale {
namespace {

constexpr size_t kFewestPatternDays = 8;
constexpr double kLeastPatternCorrelation = 0.35;
constexpr float kStrongestPattern = 4;

size_t wet_days(const Archive& archive, const Survey& survey) {
  std::set<int64_t> days;
  for (int64_t period = 0; period < archive.periods(); ++period) {
    if (survey.rates_mm_h[period] > 0.02F) days.insert(floor_div(archive.start_of(period), kDay));
  }
  return days.size();
}

/// Smooths with zeros beyond the grid, so that the cells at its edge count no more than others.
void smooth_inside(std::vector<float>& field, const Grid& grid, double deviation_x,
                   double deviation_y) {
  const int64_t width = grid.nx + 2;
  std::vector<float> framed(width * (grid.ny + 2));
  for (int64_t row = 0; row < grid.ny; ++row) {
    std::copy_n(&field[row * grid.nx], grid.nx, &framed[(row + 1) * width + 1]);
  }
  smooth_field(framed, width, deviation_x, deviation_y);
  for (int64_t row = 0; row < grid.ny; ++row) {
    std::copy_n(&framed[(row + 1) * width + 1], grid.nx, &field[row * grid.nx]);
  }
}

/// The logarithm of each cell's rain over that of its surroundings; NaN where it never has a value.
std::vector<float> log_contrasts(const Grid& grid, const Scales& scales,
                                 const std::vector<float>& cell_rain,
                                 const std::vector<float>& grid_rain) {
  std::vector<float> shares(grid.cells());
  std::vector<float> weights(grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    weights[cell] = grid_rain[cell] > 0 ? 1 : 0;
    shares[cell] = grid_rain[cell] > 0 ? cell_rain[cell] / grid_rain[cell] : 0;
  }
  std::vector<float> around = shares;
  // Where a block is much of the archive, all of the archive's pattern lies inside the blocks.
  const double columns = scales.block_width_m / grid.cell_width_m();
  const double rows = scales.block_height_m / grid.cell_height_m();
  const bool is_whole =
      2 * columns > static_cast<double>(grid.nx) && 2 * rows > static_cast<double>(grid.ny);
  if (is_whole) {
    around = weights;
  } else {
    smooth_inside(around, grid, columns, rows);
    smooth_inside(weights, grid, columns, rows);
  }
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    const float ratio = shares[cell] * weights[cell] / around[cell];
    shares[cell] = grid_rain[cell] > 0
                       ? std::log(std::clamp(ratio, 1 / kStrongestPattern, kStrongestPattern))
                       : kMissing;
  }
  return shares;
}

}  // namespace

Field lasting_pattern(const Archive& archive, const Scales& scales, const Survey& survey) {
  const Grid& grid = archive.grid();
  if (scales.block_m() < 1.5 * grid.cell_width_m() ||
      wet_days(archive, survey) < kFewestPatternDays) {
    return {};
  }
  const auto& [cell_rain, grid_rain] = std::tie(survey.cell_rain, survey.grid_rain);
  const std::vector<float> first = log_contrasts(grid, scales, cell_rain[0], grid_rain[0]);
  const std::vector<float> second = log_contrasts(grid, scales, cell_rain[1], grid_rain[1]);
  CorrelationSums sums;
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    if (!std::isnan(first[cell] + second[cell])) sums.add(first[cell], second[cell]);
  }
  const double correlation = sums.correlation();
  if (!(correlation >= kLeastPatternCorrelation)) return {};

  const auto joined = [](const std::array<std::vector<float>, 2>& halves) {
    std::vector<float> sum(halves[0].size());
    std::ranges::transform(halves[0], halves[1], sum.begin(), std::plus());
    return sum;
  };
  const auto reliability = static_cast<float>(2 * correlation / (1 + correlation));
  Field pattern{grid, log_contrasts(grid, scales, joined(cell_rain), joined(grid_rain))};
  for (float& value : pattern.values) value = std::isnan(value) ? 1 : std::exp(reliability * value);
  return pattern;
}

std::vector<float> pattern_on(const Field& pattern, const Grid& grid) {
  const Grid& own = pattern.grid;
  if (pattern.values.empty() || own.in_degrees != grid.in_degrees) return {};
  std::vector<float> values(grid.cells(), 1);
  bool overlaps = false;
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    const double x = grid.x(cell % grid.nx);
    const double y = grid.y(cell / grid.nx);
    if (!own.cell_at(x, y)) continue;
    overlaps = true;
    const double right = std::clamp<double>((x - own.x0) / own.dx, 0, own.nx - 1);
    const double up = std::clamp<double>((y - own.y0) / own.dy, 0, own.ny - 1);
    const int64_t column = std::min(static_cast<int64_t>(right), own.nx - 2);
    const int64_t row = std::min(static_cast<int64_t>(up), own.ny - 2);
    const auto along_row = [&](int64_t line) {
      const float* pair = &pattern.values[line * own.nx + column];
      return std::lerp(pair[0], pair[1], right - static_cast<double>(column));
    };
    values[cell] = static_cast<float>(
        std::lerp(along_row(row), along_row(row + 1), up - static_cast<double>(row)));
  }
  return overlaps ? values : std::vector<float>{};
}

}  // namespace ombros::downscale

#include "statistics/fields.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "core/tables.hpp"

namespace ombros {
namespace {

constexpr double kDegrees = 180 / std::numbers::pi;

/// Sums over the cells of one patch, in cells from its first one.
struct Moments {
  double n = 0, depth = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;

  void add(double column, double row, double depth_mm) {
    n += 1;
    depth += depth_mm;
    x += column;
    y += row;
    xx += column * column;
    yy += row * row;
    xy += column * row;
  }

  /// The long axis is the first eigenvector of the positions' covariance.
  [[nodiscard]] RainCell cell(double width, double height) const {
    const double across = 2 * (n * xy - x * y) * width * height;
    const double along = (n * xx - x * x) * width * width - (n * yy - y * y) * height * height;
    const double angle = std::fmod(std::atan2(across, along) / 2 * kDegrees + 180, 180);
    return {std::llround(n), depth / n, across == 0 && along == 0 ? kUnknown : angle};
  }
};

}  // namespace

double mean_of_known(std::span<const float> values) {
  RunningMean known;
  for (const float value : values) known.add(value);
  return known.mean();
}

void add_increments(const Grid& grid, std::span<const float> values, int64_t columns, int64_t rows,
                    int power, RunningMean& increments) {
  const int64_t offset = rows * grid.nx + columns;
  RunningMean sum = increments;  // a copy stays in registers
  for (int64_t row = 0; row + rows < grid.ny; ++row) {
    for (int64_t cell = row * grid.nx; cell + columns < (row + 1) * grid.nx; ++cell) {
      const float step = values[cell + offset] - values[cell];
      if (std::isnan(step)) continue;
      sum.total += power == 2 ? step * step : step * step * step;
      sum.count += 1;
    }
  }
  increments = sum;
}

std::vector<RainCell> rain_cells(const Grid& grid, std::span<const float> depths_mm,
                                 double wet_above_mm) {
  // With a dry rim, no neighbour is off the grid.
  const int64_t width = grid.nx + 2;
  const auto threshold = static_cast<float>(wet_above_mm);
  std::vector<int8_t> is_open(width * (grid.ny + 2));
  for (int64_t row = 0; row < grid.ny; ++row) {
    for (int64_t column = 0; column < grid.nx; ++column) {
      is_open[(row + 1) * width + column + 1] =
          depths_mm[row * grid.nx + column] > threshold ? 1 : 0;
    }
  }
  std::vector<RainCell> found;
  std::vector<std::pair<int64_t, int64_t>> frontier;
  for (int64_t seed = 0; seed < std::ssize(is_open); ++seed) {
    if (std::exchange(is_open[seed], 0) == 0) continue;
    const auto [first_column, first_row] = frontier.emplace_back(seed % width, seed / width);
    Moments moments;
    while (!frontier.empty()) {
      const auto [column, row] = frontier.back();
      frontier.pop_back();
      moments.add(static_cast<double>(column - first_column), static_cast<double>(row - first_row),
                  depths_mm[(row - 1) * grid.nx + column - 1]);
      for (int64_t r = row - 1; r <= row + 1; ++r) {
        for (int64_t c = column - 1; c <= column + 1; ++c) {
          if (std::exchange(is_open[r * width + c], 0) != 0) frontier.emplace_back(c, r);
        }
      }
    }
    found.push_back(moments.cell(grid.cell_width_m(), grid.cell_height_m()));
  }
  return found;
}

std::vector<float> aspects_deg(const Grid& grid, std::span<const float> elevation_m) {
  // Central differences, or one-sided ones beside an edge or a cell without a value.
  const auto rise = [&](int64_t cell, int64_t stride, bool has_before, bool has_after) {
    has_before = has_before && !std::isnan(elevation_m[cell - stride]);
    has_after = has_after && !std::isnan(elevation_m[cell + stride]);
    const double change = elevation_m[has_after ? cell + stride : cell] -
                          elevation_m[has_before ? cell - stride : cell];
    return has_before && has_after ? change / 2 : change;
  };
  std::vector<float> aspects(elevation_m.size(), kMissing);
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    const int64_t column = cell % grid.nx;
    const int64_t row = cell / grid.nx;
    const double east = -rise(cell, 1, column > 0, column + 1 < grid.nx) / grid.cell_width_m();
    const double north = -rise(cell, grid.nx, row > 0, row + 1 < grid.ny) / grid.cell_height_m();
    if (std::isnan(elevation_m[cell]) || (east == 0 && north == 0)) continue;
    aspects[cell] = static_cast<float>(std::fmod(std::atan2(east, north) * kDegrees + 360, 360));
  }
  return aspects;
}

}  // namespace ombros

#include "methods/downscale/coarse_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/text.hpp"
#include "methods/downscale/simulate/coarse_motion.hpp"
#include "methods/shared/places.hpp"

namespace ombros::downscale {
namespace {

/// The most cells by which a grid is widened on one side.
constexpr int64_t kMostWidening = 256;

/// The least rectangle of a grid's cells that holds those it is given.
struct CellBounds {
  int64_t west = std::numeric_limits<int64_t>::max();
  int64_t east = -1;
  int64_t south = std::numeric_limits<int64_t>::max();
  int64_t north = -1;

  void add(int64_t cell, const Grid& grid) {
    west = std::min(west, cell % grid.nx);
    east = std::max(east, cell % grid.nx);
    south = std::min(south, cell / grid.nx);
    north = std::max(north, cell / grid.nx);
  }
  [[nodiscard]] int64_t columns() const { return east - west + 1; }
  [[nodiscard]] int64_t rows() const { return north - south + 1; }
};

/// Points of the output in the coarse grid's coordinates.
std::vector<Point> in_coarse_frame(const InputEnsemble& rain, std::vector<Point> points) {
  if (rain.into_own_projection) rain.into_own_projection(points);
  const Grid& coarse = std::get<Grid>(rain.outline().places);
  if (!coarse.in_degrees) return points;
  const double middle = (coarse.x0 + coarse.x(coarse.nx - 1)) / 2;
  for (Point& point : points) point.x = middle + std::remainder(point.x - middle, 360);
  return points;
}

/// The coarse cell of each fine one; -1 for none.
std::vector<int64_t> coarse_cell_of_each(const InputEnsemble& rain, const Grid& grid) {
  const Grid& coarse = std::get<Grid>(rain.outline().places);
  std::vector<int64_t> cells;
  for (const auto& [x, y] : in_coarse_frame(rain, points_of(grid))) {
    cells.push_back(std::isfinite(x + y) ? coarse.cell_at(x, y).value_or(-1) : -1);
  }
  return cells;
}

/// The steps from one coarse column, and row, to the next, in metres along the fine grid's axes:
/// the inverse of the projection's derivative at the grid's middle.
std::array<Point, 2> coarse_steps_m(const InputEnsemble& rain, const Grid& grid) {
  const Grid& coarse = std::get<Grid>(rain.outline().places);
  const Point middle{grid.x(grid.nx / 2), grid.y(grid.ny / 2)};
  const std::vector<Point> moved = in_coarse_frame(
      rain, {middle, {middle.x + grid.dx, middle.y}, {middle.x, middle.y + grid.dy}});
  const auto per_metre = [&](const Point& to, double metres) {
    const double x = to.x - moved[0].x;
    return Point{(coarse.in_degrees ? std::remainder(x, 360) : x) / coarse.dx / metres,
                 (to.y - moved[0].y) / coarse.dy / metres};
  };
  const Point east = per_metre(moved[1], grid.cell_width_m());
  const Point north = per_metre(moved[2], grid.cell_height_m());
  const double determinant = east.x * north.y - east.y * north.x;
  return {Point{north.y / determinant, -east.y / determinant},
          Point{-north.x / determinant, east.x / determinant}};
}

/// Marks the coarse cells that hold a cell of the output.
std::vector<bool> touched_cells(const Experiment& experiment, const InputEnsemble& rain,
                                const Grid& grid, Warnings& warnings) {
  const Grid& coarse = std::get<Grid>(rain.outline().places);
  std::vector<bool> is_touched(coarse.cells());
  int64_t outside = 0;
  for (const int64_t cell : coarse_cell_of_each(rain, grid)) {
    if (cell >= 0) is_touched[cell] = true;
    outside += cell < 0 ? 1 : 0;
  }
  if (outside == grid.cells()) {
    experiment.fail(
        "inputs.rain",
        fmt::format("has {}, which lie outside the output's {}; {}", coarse.text(), grid.text(),
                    experiment.grid ? "check `grid` and the projections"
                                    : "that is the radar's grid, so give a `grid` if "
                                      "the radar is of another place"));
  }
  if (outside > 0) {
    warnings.add(fmt::format("{} of the output's {} lie outside inputs.rain, and stay missing",
                             count_text(outside), count_text(grid.cells(), "cell")));
  }
  return is_touched;
}

/// Adds a margin, in which the coarse fields show their curvature and their motion.
CellBounds with_margin(CellBounds bounds, const Grid& coarse, double block_m) {
  const auto wanted = static_cast<int64_t>(MotionLikelihood::kWindowTiles *
                                           std::clamp(std::round(13e3 / block_m), 1.0, 16.0));
  const auto widen = [&](int64_t& low, int64_t& high, int64_t count) {
    const int64_t margin = std::max<int64_t>(1, ceil_div(wanted - (high - low + 1), 2));
    low = std::max<int64_t>(0, low - margin);
    high = std::min(count - 1, high + margin);
  };
  widen(bounds.west, bounds.east, coarse.nx);
  widen(bounds.south, bounds.north, coarse.ny);
  return bounds;
}

CoarseCells cells_of_grid(const Experiment& experiment, const InputEnsemble& rain, const Grid& grid,
                          Warnings& warnings) {
  const Grid& coarse = std::get<Grid>(rain.outline().places);
  const std::vector<bool> is_touched = touched_cells(experiment, rain, grid, warnings);
  const auto [column_m, row_m] = coarse_steps_m(rain, grid);
  const double block_m = std::sqrt(std::abs(column_m.x * row_m.y - column_m.y * row_m.x));
  const double cell_m = std::sqrt(grid.cell_width_m() * grid.cell_height_m());
  if (!(block_m > 0.8 * cell_m)) {
    experiment.fail("inputs.rain",
                    fmt::format("has cells of {:.0f} m, smaller than the output's {:.0f} m; give a "
                                "`grid` that is at least as fine",
                                block_m, cell_m));
  }
  const auto reach = [](double metres, double side_m) {
    return std::min(kMostWidening, static_cast<int64_t>(metres / side_m) + 2);
  };
  const int64_t reach_x = reach(std::abs(column_m.x) + std::abs(row_m.x), grid.cell_width_m());
  const int64_t reach_y = reach(std::abs(column_m.y) + std::abs(row_m.y), grid.cell_height_m());
  const Grid around{grid.x(-reach_x),      grid.y(-reach_y),      grid.dx,        grid.dy,
                    grid.nx + 2 * reach_x, grid.ny + 2 * reach_y, grid.in_degrees};
  const std::vector<int64_t> coarse_cells = coarse_cell_of_each(rain, around);

  CellBounds widened{reach_x, reach_x + grid.nx - 1, reach_y, reach_y + grid.ny - 1};
  CellBounds used;
  for (int64_t cell = 0; cell < around.cells(); ++cell) {
    if (coarse_cells[cell] < 0 || !is_touched[coarse_cells[cell]]) continue;
    widened.add(cell, around);
    used.add(coarse_cells[cell], coarse);
  }
  used = with_margin(used, coarse, block_m);

  std::vector<int32_t> block_of_cell;
  for (int64_t row = widened.south; row <= widened.north; ++row) {
    for (const int64_t cell :
         std::span(coarse_cells).subspan(row * around.nx + widened.west, widened.columns())) {
      const int64_t block =
          (cell / coarse.nx - used.south) * used.columns() + cell % coarse.nx - used.west;
      block_of_cell.push_back(cell >= 0 && is_touched[cell] ? static_cast<int32_t>(block)
                                                            : Blocks::kNone);
    }
  }
  std::vector<int64_t> places;
  for (int64_t row = used.south; row <= used.north; ++row) {
    for (int64_t x = used.west; x <= used.east; ++x) places.push_back(row * coarse.nx + x);
  }
  const Grid wide{around.x(widened.west), around.y(widened.south), grid.dx,        grid.dy,
                  widened.columns(),      widened.rows(),          grid.in_degrees};
  return {Blocks(wide, block_of_cell, used.columns(), used.rows(), column_m, row_m),
          std::move(places), reach_x - widened.west, reach_y - widened.south};
}

}  // namespace

CoarseCells CoarseCells::of(const Experiment& experiment, const InputEnsemble& rain,
                            const Grid& grid, Warnings& warnings) {
  const Places& places = rain.outline().places;
  if (std::holds_alternative<Grid>(places)) return cells_of_grid(experiment, rain, grid, warnings);
  if (place_count(places) != 1) {
    experiment.fail(
        "inputs.rain",
        fmt::format("has {} series, but must be a grid, or one series that is the areal mean; {}",
                    place_count(places),
                    rain.is_from_stores ? "give the link before a coarse `grid`"
                                        : "choose one with `column`"));
  }
  return {Blocks::regular(grid, grid.nx, grid.ny), {0}};
}

}  // namespace ombros::downscale

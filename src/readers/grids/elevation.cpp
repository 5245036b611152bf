#include "readers/grids/elevation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// Samples along the side of a cell; more would change its mean by less than the data's error.
constexpr double kMostSamples = 40;

double metres_per_unit(const Raster& raster, Source& source) {
  const Setting* key = source.use("units");
  const std::string unit = plain_name(key != nullptr ? key->text() : raster.units);
  const Setting* scale = source.use("scale");
  const double factor = scale != nullptr ? scale->number(Range::above(0, 1e6)) : 1;
  if (unit.empty() || is_among(unit, "m metre metres meter meters masl gpm")) return factor;
  if (is_among(unit, "ft foot feet ussurveyfoot")) return factor * 0.3048;
  if (unit == "km") return factor * 1000;
  if (is_among(unit, "m2s2")) return factor / 9.80665;  // geopotential
  source.fail(fmt::format(
      "gives {} in {}, which is no height; set `units: m` or `units: ft`, or "
      "choose another `variable`",
      in_quotes(raster.variable), in_quotes(key != nullptr ? key->value : raster.units)));
}

void refuse_if_too_large(const Grid& grid, const Source& source) {
  if (static_cast<double>(grid.nx) * static_cast<double>(grid.ny) <= kMostCells) return;
  source.fail(
      fmt::format("has {}, more than the limit of {}; cut the study area out with "
                  "`window`, or coarsen it",
                  grid.text(), count_text(kMostCells)));
}

Field read_box(const Raster& raster, const CellBox& box, Source& source) {
  refuse_if_too_large(raster.grid_of(box), source);
  Field field{raster.grid_of(box), raster.read(0, box)};
  const double metres = metres_per_unit(raster, source);
  std::vector<double> missing{-9999, -32768, -32767};
  if (const Setting* key = source.use("missing")) {
    for (const double code : key->numbers()) missing.push_back(static_cast<float>(code));
  }
  for (float& value : field.values) {
    const bool is_missing = std::ranges::find(missing, value) != missing.end();
    value = is_missing ? kMissing : static_cast<float>(value * metres);
  }
  return field;
}

/// The corners of a grid's cells, row by row, or of blocks of cells for `nx` and `ny` below its
/// own.
std::vector<Point> corners(const Grid& grid, int64_t nx, int64_t ny) {
  std::vector<Point> points;
  const auto share = [](int64_t i, int64_t of, int64_t cells) {
    return static_cast<double>(i * cells) / static_cast<double>(of) - 0.5;
  };
  for (int64_t row = 0; row <= ny; ++row) {
    for (int64_t column = 0; column <= nx; ++column) {
      points.push_back({grid.x0 + share(column, nx, grid.nx) * grid.dx,
                        grid.y0 + share(row, ny, grid.ny) * grid.dy});
    }
  }
  return points;
}

std::pair<Point, Point> extent(const std::vector<Point>& points) {
  Point low{HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL};
  for (const Point& point : points) {
    low = {std::fmin(low.x, point.x), std::fmin(low.y, point.y)};
    high = {std::fmax(high.x, point.x), std::fmax(high.y, point.y)};
  }
  return {low, high};
}

/// Bilinear between the centres that have a value; NaN where the cell at the point has none.
double interpolate(const Field& field, const Point& point) {
  const Grid& grid = field.grid;
  const std::optional<int64_t> cell = grid.cell_at(point.x, point.y);
  if (!cell || std::isnan(field.values[*cell])) return kUnknown;
  const double u = (point.x - grid.x0) / grid.dx;
  const double v = (point.y - grid.y0) / grid.dy;
  double sum = 0;
  double weights = 0;
  for (const double row : {std::floor(v), std::floor(v) + 1}) {
    for (const double column : {std::floor(u), std::floor(u) + 1}) {
      const auto near = grid.cell_at(grid.x0 + column * grid.dx, grid.y0 + row * grid.dy);
      if (!near || std::isnan(field.values[*near])) continue;
      const double weight = (1 - std::abs(u - column)) * (1 - std::abs(v - row));
      sum += weight * field.values[*near];
      weights += weight;
    }
  }
  return sum / weights;
}

/// The mean over a cell whose corners are south-west, south-east, north-west and north-east.
double cell_mean(const Field& field, const Point& sw, const Point& se, const Point& nw,
                 const Point& ne) {
  const auto at = [&](double u, double v) {
    const auto mix = [&](double Point::*c) {
      return (1 - v) * ((1 - u) * sw.*c + u * se.*c) + v * ((1 - u) * nw.*c + u * ne.*c);
    };
    return Point{mix(&Point::x), mix(&Point::y)};
  };
  const auto cells = [&](const Point& to) {
    return std::hypot((to.x - sw.x) / field.grid.dx, (to.y - sw.y) / field.grid.dy);
  };
  const double across = std::max(cells(se), cells(nw));
  if (!(across > 1.5)) return interpolate(field, at(0.5, 0.5));
  const auto samples = static_cast<int>(std::min(kMostSamples, 2 * std::round(across)));
  double sum = 0;
  double count = 0;
  for (int j = 0; j < samples; ++j) {
    for (int i = 0; i < samples; ++i) {
      const Point point = at((i + 0.5) / samples, (j + 0.5) / samples);
      const std::optional<int64_t> cell = field.grid.cell_at(point.x, point.y);
      if (!cell || std::isnan(field.values[*cell])) continue;
      sum += field.values[*cell];
      ++count;
    }
  }
  return count > 0 ? sum / count : kUnknown;
}

/// A grid in `crs` that covers a file's own, with cells of about the same area.
Grid covering_grid(const Grid& own, const Crs& from, const Crs& crs, const Source& source) {
  std::vector<Point> outline = corners(own, 16, 16);
  project(outline, from, crs, source.label());
  const auto [low, high] = extent(outline);
  const double side =
      std::sqrt((high.x - low.x) * (high.y - low.y) / static_cast<double>(own.cells()));
  if (!std::isnormal(side)) source.fail(fmt::format("lies outside {}; check its `crs`", crs.name));
  const auto count = [&](double length) { return static_cast<int64_t>(std::ceil(length / side)); };
  return {low.x + side / 2,      low.y + side / 2,  side, side, count(high.x - low.x),
          count(high.y - low.y), is_geographic(crs)};
}

}  // namespace

Raster open_elevation(Source& source, const Crs& fallback) {
  Raster raster = open_raster(source.only_file(), source.use("variable"), Quantity::elevation);
  if (raster.count > 1) {
    source.fail(fmt::format(
        "holds {} fields of {}; elevation is one field, so choose it, as in `variable: band1`",
        raster.count, in_quotes(raster.variable)));
  }
  source.note(fmt::format("format: {}, variable {}", raster.format, in_quotes(raster.variable)));
  settle_crs(raster, source, fallback);
  return raster;
}

Field read_elevation(const Raster& raster, Source& source, const Crs& crs,
                     const std::optional<Grid>& target) {
  const bool is_moved = !raster.crs.is_empty() && !crs.is_empty() && !is_same_crs(raster.crs, crs);
  if (target && !is_moved && raster.grid.matches(*target)) {
    return {*target, read_box(raster, {0, 0, target->nx, target->ny}, source).values};
  }
  if (!target && !is_moved) return read_box(raster, window_box(raster, source), source);
  const Grid grid =
      target ? *target
             : covering_grid(raster.grid_of(window_box(raster, source)), raster.crs, crs, source);
  refuse_if_too_large(grid, source);
  std::vector<Point> points = corners(grid, grid.nx, grid.ny);
  if (is_moved) project(points, crs, raster.crs, source.label());
  const auto gather_longitudes = [&](double centre) {
    for (Point& point : points) point.x = longitude_near(point.x, centre);
  };
  if (raster.grid.in_degrees && !std::isnan(points[0].x)) gather_longitudes(points[0].x);
  const auto [low, high] = extent(points);
  const CellBox box = low.x > high.x
                          ? CellBox{}
                          : box_between(raster, low.x - raster.grid.dx, low.y - raster.grid.dy,
                                        high.x + raster.grid.dx, high.y + raster.grid.dy);
  if (box.nx * box.ny == 0) {
    source.fail(
        fmt::format("has {}, which misses the rain grid of {}; name the projection of "
                    "each with `crs`",
                    raster.grid.text(), grid.text()));
  }
  const Field own = read_box(raster, box, source);
  if (own.grid.in_degrees) gather_longitudes(own.grid.x(own.grid.nx / 2));
  Field field{grid, std::vector<float>(grid.cells())};
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    const Point* south = &points[cell + cell / grid.nx];
    const Point* north = south + grid.nx + 1;
    field.values[cell] = static_cast<float>(cell_mean(own, south[0], south[1], north[0], north[1]));
  }
  source.note(fmt::format("resampled from {}{}", raster.grid.text(),
                          is_moved ? " in " + raster.crs.name : ""));
  return field;
}

}  // namespace ombros

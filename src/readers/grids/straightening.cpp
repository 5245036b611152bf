#include "readers/grids/straightening.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"

namespace ombros {
namespace {

constexpr double kRadiansInDegree = std::numbers::pi / 180;
constexpr double kMostShiftCells = 0.25;

/// East and north, in degrees of latitude.
Point way_between(const Point& from, const Point& to) {
  return {
      (longitude_near(to.x, from.x) - from.x) * std::cos((from.y + to.y) / 2 * kRadiansInDegree),
      to.y - from.y};
}

/// The rows and columns that hold the input's `window` or `cell`, and at least two of each.
CellBox used_cells(const std::vector<Point>& centres, const Grid& grid, Source& source) {
  std::vector<int64_t> inside;
  if (const std::optional<Point> place = given_cell(source)) {
    const auto distance = [&](const Point& centre) {
      const Point way = way_between(*place, centre);
      return std::hypot(way.x, way.y);
    };
    inside = {std::ranges::min_element(centres, {}, distance) - centres.begin()};
  } else if (const Setting* key = source.use("window")) {
    const std::vector<double> edges = window_edges(*key);
    for (int64_t i = 0; i < std::ssize(centres); ++i) {
      const double lon = longitude_near(centres[i].x, (edges[0] + edges[2]) / 2);
      if (lon >= edges[0] && lon <= edges[2] && centres[i].y >= edges[1] &&
          centres[i].y <= edges[3])
        inside.push_back(i);
    }
    if (inside.empty())
      key->fail(fmt::format("holds no cell of {}, whose rows are curved; give it in degrees",
                            source.label()));
  } else {
    inside = {0, grid.cells() - 1};
  }
  const auto [left, right] =
      std::ranges::minmax(inside, {}, [&](int64_t i) { return i % grid.nx; });
  const int64_t column = std::min(left % grid.nx, grid.nx - 2);
  const int64_t row = std::min(inside.front() / grid.nx, grid.ny - 2);
  return {column, row, std::max<int64_t>(2, right % grid.nx + 1 - column),
          std::max<int64_t>(2, inside.back() / grid.nx + 1 - row)};
}

Crs projection_along(const std::vector<Point>& centres, const CellBox& box) {
  const int64_t middle = (box.ny - 1) / 2 * box.nx + box.nx / 2;
  const Point way = way_between(centres[middle], centres[middle + box.nx]);
  const double azimuth = std::clamp(std::atan(way.x / way.y) / kRadiansInDegree, -89.9, 89.9);
  Crs crs = crs_from_text(fmt::format(
      "+proj=omerc +lat_0={:.5f} +lonc={:.5f} +alpha={:.5f} +gamma=0 +datum=WGS84 +units=m",
      centres[middle].y, longitude_near(centres[middle].x, 0), azimuth));
  crs.name = "oblique Mercator along the file's cells";
  return crs;
}

/// The straight line through one coordinate of the centres, along columns or rows.
struct Lattice {
  double first = 0;
  double spacing = 0;
  double worst_cells = 0;  ///< the farthest that a centre lies from it

  Lattice(const std::vector<Point>& centres, double Point::*coordinate, int64_t count,
          int64_t stride) {
    const auto offset = [&](int64_t i) {
      return static_cast<double>(i / stride % count) - static_cast<double>(count - 1) / 2;
    };
    double mean = 0;
    double squares = 0;
    for (int64_t i = 0; i < std::ssize(centres); ++i) {
      mean += centres[i].*coordinate / static_cast<double>(centres.size());
      spacing += offset(i) * centres[i].*coordinate;
      squares += offset(i) * offset(i);
    }
    spacing /= squares;
    first = mean - std::abs(spacing) * static_cast<double>(count - 1) / 2;
    for (int64_t i = 0; i < std::ssize(centres); ++i)
      worst_cells =
          std::max(worst_cells, std::abs((centres[i].*coordinate - mean) / spacing - offset(i)));
  }
};

/// The corners of the cells, row by row: bilinear between the centres, and beyond them at the rim.
std::vector<Point> corners_between(const std::vector<Point>& centres, const CellBox& box) {
  std::vector<Point> corners;
  for (int64_t row = 0; row <= box.ny; ++row) {
    for (int64_t column = 0; column <= box.nx; ++column) {
      const int64_t i = std::clamp<int64_t>(column - 1, 0, box.nx - 2);
      const int64_t j = std::clamp<int64_t>(row - 1, 0, box.ny - 2);
      const double u = static_cast<double>(column - i) - 0.5;
      const double v = static_cast<double>(row - j) - 0.5;
      const Point* low = &centres[j * box.nx + i];
      const Point* high = low + box.nx;
      const auto mix = [&](double Point::*c) {
        return (1 - v) * ((1 - u) * low[0].*c + u * low[1].*c) +
               v * ((1 - u) * high[0].*c + u * high[1].*c);
      };
      corners.push_back({mix(&Point::x), mix(&Point::y)});
    }
  }
  return corners;
}

}  // namespace

Straightening::Straightening(const Raster& raster, Source& source) {
  if (raster.grid.nx < 2 || raster.grid.ny < 2)
    source.fail("has curved rows of cells, and only one row or column; give a larger area");
  const std::vector<Point> all = raster.read_centres();
  stored_ = used_cells(all, raster.grid, source);
  std::vector<Point> centres;
  for (int64_t row = stored_.row; row < stored_.row + stored_.ny; ++row)
    std::copy_n(&all[row * raster.grid.nx + stored_.column], stored_.nx,
                std::back_inserter(centres));
  const auto refuse = [&] {
    source.fail(
        "has curved rows of cells that lack positions or span too much of the globe; cut the study "
        "area out with a `window` in degrees");
  };
  const Point middle = centres[stored_.ny / 2 * stored_.nx + stored_.nx / 2];
  const auto is_near = [&](const Point& centre) {
    const Point way = way_between(middle, centre);
    return std::abs(centre.y) < 90 && std::hypot(way.x, way.y) < 50;
  };
  if (!std::ranges::all_of(centres, is_near)) refuse();
  crs_ = projection_along(centres, stored_);
  project(centres, lon_lat_crs(), crs_, source.label());
  const Lattice x(centres, &Point::x, stored_.nx, 1);
  const Lattice y(centres, &Point::y, stored_.ny, stored_.nx);
  if (!(std::abs(x.spacing) > 0.01) || !(std::abs(y.spacing) > 0.01)) refuse();
  grid_ = {x.first, y.first, std::abs(x.spacing), std::abs(y.spacing), stored_.nx, stored_.ny};
  const double worst_cells = std::max(x.worst_cells, y.worst_cells);
  if (worst_cells <= kMostShiftCells) {
    x_falls_ = x.spacing < 0;
    y_falls_ = y.spacing < 0;
    source.note(fmt::format(
        "its curved rows are straightened, which moves no cell by more than {:.2f} of one",
        worst_cells));
    return;
  }
  if (worst_cells > 2 * static_cast<double>(std::max(stored_.nx, stored_.ny))) refuse();
  overlay(centres);
  source.note(
      "its curved rows are resampled by area; a smaller `window` keeps the cells as they are");
}

void Straightening::overlay(const std::vector<Point>& centres) {
  const std::vector<Point> corners = corners_between(centres, stored_);
  const auto [west, east] = std::ranges::minmax(corners, {}, &Point::x);
  const auto [south, north] = std::ranges::minmax(corners, {}, &Point::y);
  grid_.x0 = west.x + grid_.dx / 2;
  grid_.y0 = south.y + grid_.dy / 2;
  grid_.nx = static_cast<int64_t>(std::ceil((east.x - west.x) / grid_.dx));
  grid_.ny = static_cast<int64_t>(std::ceil((north.y - south.y) / grid_.dy));
  for (int64_t from = 0; from < std::ssize(centres); ++from) {
    const Point* low = &corners[from + from / stored_.nx];
    const Point* high = low + stored_.nx + 1;
    Catchment cell{"", {{low[0], low[1], high[1], high[0]}}};
    if (cell.area() < 0) std::ranges::reverse(cell.rings[0]);
    const double new_cells = cell.area() / (grid_.dx * grid_.dy);
    for (const CellShare& part : cell_shares(cell, grid_))
      overlaps_.push_back({static_cast<int32_t>(from), static_cast<int32_t>(part.cell),
                           static_cast<float>(part.share * new_cells)});
  }
}

std::vector<float> Straightening::resampled(const std::vector<float>& values,
                                            const CellBox& box) const {
  std::vector<double> sums(grid_.cells());
  std::vector<double> covered(grid_.cells());
  for (const Overlap& overlap : overlaps_) {
    if (std::isnan(values[overlap.from])) continue;
    sums[overlap.to] += overlap.share * values[overlap.from];
    covered[overlap.to] += overlap.share;
  }
  std::vector<float> means(box.nx * box.ny);
  for (int64_t i = 0; i < std::ssize(means); ++i) {
    const int64_t cell = (box.row + i / box.nx) * grid_.nx + box.column + i % box.nx;
    means[i] = covered[cell] >= 0.5 ? static_cast<float>(sums[cell] / covered[cell]) : kMissing;
  }
  return means;
}

void Straightening::apply(const std::shared_ptr<const Straightening>& straightening,
                          Raster& raster) {
  raster.straightening = straightening;
  raster.grid = straightening->grid_;
  raster.crs = straightening->crs_;
  raster.x_falls = straightening->x_falls_;
  raster.y_falls = straightening->y_falls_;
  raster.read_centres = nullptr;
  raster.read_stored = [to = straightening, read = raster.read_stored](int64_t index,
                                                                       const CellBox& box) {
    if (!to->overlaps_.empty()) return to->resampled(read(index, to->stored_), box);
    return read(index,
                {to->stored_.column + box.column, to->stored_.row + box.row, box.nx, box.ny});
  };
  raster.kept_bytes = [to = straightening, kept = raster.kept_bytes](const CellBox&) {
    return (kept ? kept(to->stored_) : 0) +
           static_cast<double>(to->overlaps_.size() * sizeof(Overlap));
  };
}

}  // namespace ombros

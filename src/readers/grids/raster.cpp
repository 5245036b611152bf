#include "readers/grids/raster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/grids/straightening.hpp"
#include "readers/source/formats.hpp"

namespace ombros {
namespace {

bool is_odim(const NcItem& root) {
  return root.text("Conventions").starts_with("ODIM") ||
         (root.find_group("dataset1") && root.find_group("what"));
}

bool is_knmi(const NcItem& root) {
  return root.find_group("image1") && root.find_group("geographic");
}

bool could_be_degrees(const Grid& grid) {
  return grid.dx < 1 && grid.dy < 1 && grid.x0 >= -180.5 && grid.x(grid.nx - 1) <= 360.5 &&
         grid.y0 >= -90.5 && grid.y(grid.ny - 1) <= 90.5;
}

/// The cell at a place in the grid's own coordinates, or else at a longitude and latitude.
CellBox cell_box(const Raster& raster, Point place, Source& source) {
  const Grid& grid = raster.grid;
  if (grid.in_degrees) place.x = longitude_near(place.x, (grid.x0 + grid.x(grid.nx - 1)) / 2);
  if (!grid.in_degrees && can_project(raster.crs) && std::abs(place.x) <= 360 &&
      std::abs(place.y) <= 90)
    project({&place, 1}, lon_lat_crs(), raster.crs, source.label());
  const std::optional<int64_t> cell = grid.cell_at(place.x, place.y);
  if (!cell)
    source.use("cell")->fail(
        fmt::format("lies outside {}, which has {}", source.label(), grid.text()));
  source.note(fmt::format("the cell at x {:.9g}, y {:.9g}", grid.x(*cell % grid.nx),
                          grid.y(*cell / grid.nx)));
  return {*cell % grid.nx, *cell / grid.nx, 1, 1};
}

}  // namespace

bool Raster::circles_globe() const {
  return grid.in_degrees && std::abs(static_cast<double>(grid.nx) * grid.dx - 360) < grid.dx / 10;
}

Grid Raster::grid_of(const CellBox& box) const {
  Grid part{grid.x(box.column), grid.y(box.row), grid.dx, grid.dy, box.nx, box.ny, grid.in_degrees};
  if (part.in_degrees && part.x0 >= 180) part.x0 -= 360;
  return part;
}

std::vector<float> Raster::read(int64_t index, const CellBox& box) const {
  if (const int64_t before = grid.nx - box.column; box.nx > before) {
    const int64_t after = box.nx - before;
    const std::vector<float> west = read(index, {box.column, box.row, before, box.ny});
    const std::vector<float> east = read(index, {0, box.row, after, box.ny});
    std::vector<float> values(box.nx * box.ny);
    for (int64_t row = 0; row < box.ny; ++row) {
      std::copy_n(&west[row * before], before, &values[row * box.nx]);
      std::copy_n(&east[row * after], after, &values[row * box.nx + before]);
    }
    return values;
  }
  std::vector<float> values =
      read_stored(index, {x_falls ? grid.nx - box.column - box.nx : box.column,
                          y_falls ? grid.ny - box.row - box.ny : box.row, box.nx, box.ny});
  const auto row = [&](int64_t i) { return values.begin() + i * box.nx; };
  for (int64_t i = 0; x_falls && i < box.ny; ++i) std::reverse(row(i), row(i + 1));
  for (int64_t i = 0; y_falls && i < box.ny / 2; ++i) {
    std::swap_ranges(row(i), row(i + 1), row(box.ny - 1 - i));
  }
  return values;
}

bool holds_grids(const SourceFile& file) {
  const Format format = format_of(file.head(kHeadBytes));
  if (format != Format::netcdf) return format != Format::other;
  const NcFile opened(file);
  return is_odim(opened.root()) || is_knmi(opened.root()) || has_cf_grid(opened);
}

Raster open_raster(const SourceFile& file, const Setting* variable, Quantity wanted,
                   const std::string& calendar) {
  const std::string head = file.head(kHeadBytes);
  const Format format = format_of(head);
  if (format == Format::radolan) return open_radolan(file);
  if (format == Format::other) {
    refuse_unread_format(head, file);
    file.fail(head.empty()
                  ? "is empty; fetch or save it again"
                  : "is no grid that ombros reads; give NetCDF, GRIB, GeoTIFF, ESRI ASCII, "
                    "or radar as ODIM, KNMI HDF5 or RADOLAN");
  }
  if (format != Format::netcdf) return open_gdal_raster(file, variable, format == Format::grib);
  const auto opened = std::make_shared<NcFile>(file);
  if (is_odim(opened->root())) return open_odim(opened, variable);
  return is_knmi(opened->root()) ? open_knmi(opened) : open_cf(opened, variable, wanted, calendar);
}

void settle_crs(Raster& raster, Source& source, const Crs& fallback) {
  if (raster.read_centres)
    return Straightening::apply(std::make_shared<Straightening>(raster, source), raster);
  Grid& grid = raster.grid;
  const bool is_stated = !raster.crs.is_empty();
  if (const Setting* key = source.use("crs")) {
    raster.crs = crs_from_key(*key);
    if (grid.in_degrees && !is_geographic(raster.crs)) {
      key->fail(
          fmt::format("is {}, but {} is in degrees; it names the file's own projection and "
                      "does not change it, so remove it",
                      key->value, source.label()));
    }
  } else if (!is_stated && (grid.in_degrees || could_be_degrees(grid))) {
    if (!grid.in_degrees) source.note("no projection stated: x and y look like degrees");
    raster.crs = lon_lat_crs();
  } else if (!is_stated && !is_geographic(fallback)) {
    raster.crs = fallback;
  }
  grid.in_degrees = is_geographic(raster.crs);
  const double metres = restate_in_metres(raster.crs);
  for (double* length : {&grid.x0, &grid.y0, &grid.dx, &grid.dy}) *length *= metres;
}

CellBox box_between(const Raster& raster, double west, double south, double east, double north) {
  const Grid& grid = raster.grid;
  if (grid.in_degrees) {
    const double middle = (west + east) / 2;
    const double shift = longitude_near(middle, (grid.x0 + grid.x(grid.nx - 1)) / 2) - middle;
    west += shift;
    east += shift;
  }
  const auto index = [](double cells, int64_t low, int64_t high) {
    return static_cast<int64_t>(
        std::clamp(cells, static_cast<double>(low), static_cast<double>(high)));
  };
  constexpr double kSlack = 1e-6;
  const int64_t beyond = raster.circles_globe() ? grid.nx : 0;
  const int64_t column =
      index(std::ceil((west - grid.x0) / grid.dx - kSlack), -beyond, grid.nx + beyond);
  const int64_t right =
      index(std::floor((east - grid.x0) / grid.dx + kSlack) + 1, column, grid.nx + beyond);
  const int64_t row = index(std::ceil((south - grid.y0) / grid.dy - kSlack), 0, grid.ny);
  const int64_t top = index(std::floor((north - grid.y0) / grid.dy + kSlack) + 1, row, grid.ny);
  return {(column + grid.nx) % grid.nx, row, std::min(right - column, grid.nx), top - row};
}

std::vector<double> window_edges(const Setting& key) {
  std::vector<double> edges = key.is_list() ? key.numbers() : std::vector<double>{};
  if (edges.size() != 4 || edges[0] >= edges[2] || edges[1] >= edges[3]) {
    key.fail("must be [west, south, east, north] in the grid's own metres or degrees");
  }
  return edges;
}

std::optional<Point> given_cell(Source& source) {
  const Setting* key = source.use("cell");
  if (key == nullptr) return std::nullopt;
  if (!key->is_list() || key->children.size() != 2)
    key->fail("must be [x, y] or [longitude, latitude]");
  return Point{key->numbers()[0], key->numbers()[1]};
}

CellBox window_box(const Raster& raster, Source& source) {
  CellBox box{0, 0, raster.grid.nx, raster.grid.ny};
  if (const std::optional<Point> place = given_cell(source))
    return cell_box(raster, *place, source);
  if (const Setting* key = raster.straightening ? nullptr : source.use("window")) {
    const std::vector<double> edges = window_edges(*key);
    box = box_between(raster, edges[0], edges[1], edges[2], edges[3]);
    if (box.nx * box.ny == 0) {
      key->fail(
          fmt::format("holds no cell of {}, which has {}; give [west, south, east, north] "
                      "in those coordinates",
                      source.label(), raster.grid.text()));
    }
    source.note("a window out of " + raster.grid.text());
  }
  return box;
}

}  // namespace ombros

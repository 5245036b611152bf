#include "export/regrid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/raster.hpp"

namespace ombros::exports {
namespace {

/// A cell costs about 50 bytes while it is exported.
constexpr int64_t kMostNewCells = 16'000'000;
/// Corners are projected in batches, since setting up a projection takes milliseconds.
constexpr int64_t kCornersInBatch = int64_t{1} << 18U;
constexpr double kNearlyWhole = 0.999;

/// The grid of `--like`, and its projection in metres.
struct Target {
  PlaceMap map;
  Crs metric_crs;
};

Target read_target(Source& source, const Crs& stored_crs) {
  Raster raster = open_raster(source.only_file(), source.use("variable"), Quantity::any);
  if (raster.read_centres) source.fail("has curved or tilted rows of cells; give a regular grid");
  const Setting* key = source.use("crs");
  const Crs stated = key != nullptr ? crs_from_key(*key) : raster.crs;
  const double stated_dx = raster.grid.dx;
  settle_crs(raster, source, stored_crs);
  source.refuse_unused_keys();
  if (raster.grid.cells() > kMostNewCells) {
    source.fail(fmt::format("has more than {} cells, far more than rain needs; give a coarser grid",
                            count_text(kMostNewCells)));
  }
  return {{.places = raster.grid,
           .crs = stated.is_empty() ? raster.crs : stated,
           .layout = {raster.x_falls, raster.y_falls, raster.grid.dx / stated_dx},
           .files_read = {source.only_file().path}},
          raster.crs};
}

/// The corners of some rows of cells, row by row.
std::vector<Point> corners_of(const Grid& grid, int64_t first_row, int64_t rows) {
  std::vector<Point> corners;
  for (int64_t row = first_row; row <= first_row + rows; ++row) {
    for (int64_t column = 0; column <= grid.nx; ++column) {
      corners.push_back({grid.x(column) - grid.dx / 2, grid.y(row) - grid.dy / 2});
    }
  }
  return corners;
}

class Overlay {
 public:
  Overlay(const Grid& grid, std::span<const float> domain, bool rest_is_dry)
      : grid_(grid), domain_(domain), rest_is_dry_(rest_is_dry) {}

  /// The weights of the old cells in the new cell that has these corners on the old grid.
  std::vector<CellShare> shares_in(std::vector<Point> corners) {
    if (grid_.in_degrees) {
      double near = (grid_.x0 + grid_.x(grid_.nx - 1)) / 2;
      for (Point& corner : corners) near = corner.x = longitude_near(corner.x, near);
    }
    Catchment cell{"", {std::move(corners)}};
    if (cell.area() < 0) std::ranges::reverse(cell.rings[0]);
    std::vector<CellShare> shares;
    if (cell.area() > 0) shares = cell_shares(cell, grid_);
    std::erase_if(shares, [&](const CellShare& part) { return std::isnan(domain_[part.cell]); });
    double covered = 0;
    double on_ground = 0;
    for (CellShare& part : shares) {
      covered += part.share;
      part.share *= ground_factor(grid_, part.cell);
      on_ground += part.share;
    }
    for (CellShare& part : shares) part.share *= (rest_is_dry_ ? covered : 1) / on_ground;
    if (covered < kNearlyWhole) ++(shares.empty() ? outside_ : cut_);
    return shares;
  }

  /// Refuses a new grid that misses the old one, and warns of one that reaches beyond it.
  void report(const Grid& target, Source& source) const {
    if (outside_ == target.cells()) {
      source.fail(fmt::format(
          "has {}, and none lies on the store's rain, which has {}. If it does not state its "
          "projection, name it: --like '{{path: FILE, crs: EPSG:32632}}'",
          target.text(), grid_.text()));
    }
    if (outside_ + cut_ == 0) return;
    source.warn(source.label(),
                fmt::format("reaches beyond the store's rain. Of {}, {} lie outside and {}; {} lie "
                            "partly outside and {}",
                            count_text(target.cells(), "cell"), count_text(outside_),
                            rest_is_dry_ ? "are dry" : "have no value", count_text(cut_),
                            rest_is_dry_ ? "count that part as dry"
                                         : "take the mean of the part that is covered"));
  }

 private:
  Grid grid_;
  std::span<const float> domain_;
  bool rest_is_dry_;
  int64_t outside_ = 0;
  int64_t cut_ = 0;
};

}  // namespace

PlaceMap regridded(const Grid& grid, const Crs& crs, std::span<const float> domain,
                   const Request& request, Warnings& warnings) {
  Source source(*request.like, {}, warnings);
  auto [map, metric_crs] = read_target(source, crs);
  const Grid target = *map.grid();
  const bool projects = !crs.is_empty() && !metric_crs.is_empty();
  if (!projects && target.in_degrees != grid.in_degrees) {
    source.fail(
        "and the store are not both in degrees or both in metres, and one names no projection. "
        "Name the file's as in --like '{path: FILE, crs: EPSG:32632}', and the store's with `crs` "
        "in the experiment");
  }
  Overlay overlay(grid, domain, request.missing_is_dry);
  const int64_t width = target.nx + 1;
  const int64_t batch = ceil_div(kCornersInBatch, width);
  for (int64_t first = 0; first < target.ny; first += batch) {
    const int64_t rows = std::min(batch, target.ny - first);
    std::vector<Point> corners = corners_of(target, first, rows);
    if (projects) project(corners, metric_crs, crs, source.label());
    for (int64_t cell = 0; cell < rows * target.nx; ++cell) {
      const Point* corner = &corners[cell / target.nx * width + cell % target.nx];
      map.add(overlay.shares_in({corner[0], corner[1], corner[width + 1], corner[width]}),
              ground_factor(target, first * target.nx + cell));
    }
  }
  overlay.report(target, source);
  return std::move(map);
}

}  // namespace ombros::exports

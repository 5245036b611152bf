#include "readers/inputs/frame.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/geo/polygons.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/raster.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// x and y within this of the projected longitude and latitude are in the same projection.
constexpr double kAgreementM = 25;
/// Beyond this, rounded degrees do not explain the difference.
constexpr double kDisagreementM = 2000;

bool has_xy(const Station& station) { return !std::isnan(station.x + station.y); }
bool has_degrees(const Station& station) { return !std::isnan(station.lon_deg + station.lat_deg); }

std::vector<Point> positions(const Stations& stations, double Station::*x, double Station::*y) {
  std::vector<Point> points;
  for (const Station& station : stations) points.push_back({station.*x, station.*y});
  return points;
}

double largest_distance(const std::vector<Point>& a, const std::vector<Point>& b) {
  double largest = 0;
  for (size_t i = 0; i < a.size(); ++i) {
    largest = std::fmax(largest, std::hypot(a[i].x - b[i].x, a[i].y - b[i].y));
  }
  return largest;
}

/// The positions in a frame that has a name.
std::vector<Point> framed_positions(const UnplacedStations& table, const Frame& frame) {
  const Stations& stations = *table.stations;
  Source& source = *table.source;
  std::vector<Point> given = positions(stations, &Station::x, &Station::y);
  const bool is_named = !table.crs.is_empty();
  if (is_named) project(given, table.crs, frame.crs, source.label());
  const bool is_complete = std::ranges::all_of(stations, has_xy);
  if (std::ranges::none_of(stations, has_degrees) ||
      (is_complete && !can_project(frame.crs) && !is_geographic(frame.crs))) {
    return given;
  }
  std::vector<Point> projected = positions(stations, &Station::lon_deg, &Station::lat_deg);
  project(projected, lon_lat_crs(), frame.crs, source.label());
  const double metres = largest_distance(given, projected) * (is_geographic(frame.crs) ? 111e3 : 1);
  if (is_named && metres > kDisagreementM) {
    source.warn(source.label(),
                fmt::format("x and y in {} lie up to {:.0f} km from lon and lat; x and y are used, "
                            "so check `crs`",
                            table.crs.name, metres / 1000));
  }
  const bool keeps_xy = is_named || metres <= kAgreementM;
  if (!keeps_xy || !is_complete)
    source.note("longitude and latitude projected to " + frame.crs.name);
  for (size_t i = 0; i < stations.size(); ++i) {
    if (!has_xy(stations[i]) || (!keeps_xy && has_degrees(stations[i]))) given[i] = projected[i];
  }
  return given;
}

double middle_x(const Grid& grid) { return (grid.x0 + grid.x(grid.nx - 1)) / 2; }

}  // namespace

UnplacedStations locate_stations(Stations& stations, Source& source, const Crs& fallback) {
  UnplacedStations table{&stations, &source, fallback};
  if (const Setting* key = source.use("crs")) table.crs = crs_from_key(*key);
  if (std::ranges::none_of(stations, has_xy)) return {&stations, &source, {}};
  const auto fits_degrees = [](const Station& one) {
    return !has_xy(one) || (std::abs(one.x) <= 360 && std::abs(one.y) <= 90);
  };
  const bool are_small = std::ranges::all_of(stations, fits_degrees);
  if (is_geographic(table.crs)) {
    if (!are_small)
      source.fail(
          fmt::format("has x and y that are no degrees, but `crs` is {}; name their projection",
                      table.crs.name));
    for (Station& station : stations) {
      if (has_xy(station))
        station = {station.id, kUnknown,  kUnknown,       station.elevation_m,
                   station.x,  station.y, station.rain_mm};
    }
    return {&stations, &source, {}};
  }
  const auto is_fractional = [](const Station& one) {
    return std::abs(std::remainder(one.x * 10, 1)) > 1e-6;
  };
  if (are_small && std::ranges::any_of(stations, is_fractional)) {
    source.warn(source.label(),
                "x and y are read as metres but look like degrees or km; for "
                "degrees, call the columns lon and lat");
  }
  const double metres = restate_in_metres(table.crs);
  for (Station& station : stations) {
    station.x *= metres;
    station.y *= metres;
  }
  return table;
}

void choose_projection(Frame& frame, const std::vector<UnplacedStations>& tables,
                       const std::vector<Crs>& offers, bool needs_projection) {
  for (const Crs& offer : offers) {
    if (frame.crs.is_empty() && !is_geographic(offer)) frame.crs = offer;
  }
  if (!frame.crs.is_empty() || frame.grid) return;
  std::vector<Point> degrees;
  for (const UnplacedStations& table : tables) {
    if (!std::ranges::all_of(*table.stations, has_degrees)) return;
    needs_projection = needs_projection || !std::ranges::all_of(*table.stations, has_xy);
    const auto points = positions(*table.stations, &Station::lon_deg, &Station::lat_deg);
    degrees.insert(degrees.end(), points.begin(), points.end());
  }
  if (needs_projection && !degrees.empty()) frame.crs = utm_crs(degrees);
}

void place_stations(const UnplacedStations& table, const Frame& frame) {
  Stations& stations = *table.stations;
  Source& source = *table.source;
  if (frame.crs.is_empty()) {
    if (std::ranges::all_of(stations, has_xy)) return;
    source.fail(
        "gives longitude and latitude, but the projection of the other x and y is not "
        "known; name it, as in `crs: EPSG:32632`");
  }
  const std::vector<Point> points = framed_positions(table, frame);
  std::vector<Point> degrees = points;
  const bool fills_degrees = can_project(frame.crs) && !std::ranges::all_of(stations, has_degrees);
  if (fills_degrees) project(degrees, frame.crs, lon_lat_crs(), source.label());
  for (size_t i = 0; i < stations.size(); ++i) {
    Station& station = stations[i];
    station.x = points[i].x;
    station.y = points[i].y;
    if (frame.grid && frame.grid->in_degrees)
      station.x = longitude_near(station.x, middle_x(*frame.grid));
    if (!has_xy(station)) {
      source.fail(
          fmt::format("the station {} cannot be projected to {}; check its position and `crs`",
                      in_quotes(station.id), frame.crs.name));
    }
    if (fills_degrees && !has_degrees(station)) {
      station.lon_deg = degrees[i].x;
      station.lat_deg = degrees[i].y;
    }
  }
}

void place_catchments(Catchments& catchments, const Crs& crs, const Frame& frame, Source& source) {
  if (!crs.is_empty() && !frame.crs.is_empty()) {
    project(catchments, crs, frame.crs, source.label());
  } else if (is_geographic(crs)) {
    source.fail(
        "is in degrees, but the projection of the other x and y is not known; name it, "
        "as in `crs: EPSG:32632`");
  }
  if (!frame.grid || !frame.grid->in_degrees) return;
  for (Catchment& catchment : catchments) {
    for (auto& ring : catchment.rings) {
      for (Point& point : ring) point.x = longitude_near(point.x, middle_x(*frame.grid));
    }
  }
}

Frame read_grid(const Setting& key, const std::filesystem::path& folder, const Crs& fallback,
                Warnings& warnings) {
  key.allow_keys({"x0", "y0", "dx", "dy", "nx", "ny", "like"});
  Frame frame;
  if (const Setting* like = key.find("like")) {
    for (const Setting& other : key.children) {
      if (other.key != "like") other.fail("has no effect beside `like`; remove it");
    }
    Source source(*like, folder, warnings);
    Raster raster = open_raster(source.files().front(), source.use("variable"), Quantity::any);
    settle_crs(raster, source, fallback);
    frame = {raster.crs, raster.grid_of(window_box(raster, source))};
    source.refuse_unused_keys();
  } else {
    const Range counts{1, kMostCells};
    const double dx = key.at("dx").number(Range::above(0));
    const Setting* dy = key.find("dy");
    frame = {fallback,
             Grid{key.at("x0").number(), key.at("y0").number(), dx,
                  dy != nullptr ? dy->number(Range::above(0)) : dx, key.at("nx").integer(counts),
                  key.at("ny").integer(counts), is_geographic(fallback)}};
    restate_in_metres(frame.crs);
  }
  if (static_cast<double>(frame.grid->nx) * static_cast<double>(frame.grid->ny) > kMostCells) {
    key.fail(
        fmt::format("has more than {} cells; make it smaller or coarser", count_text(kMostCells)));
  }
  return frame;
}

}  // namespace ombros

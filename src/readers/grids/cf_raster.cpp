#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/field_reader.hpp"
#include "readers/grids/formats.hpp"
#include "readers/grids/packing.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

enum class Direction { x, y, time, other };

/// The one-dimensional variable that gives the positions along a dimension.
std::optional<NcItem> coordinate_of(const NcItem& item, int dimension) {
  const auto lies_along = [&](const NcItem& one) {
    return one.dimensions() == std::vector{dimension};
  };
  const std::optional<NcItem> named = item.find_variable(item.dimension_name(dimension));
  if (named && lies_along(*named)) return named;
  for (const NcItem& other : item.variables()) {
    const bool is_usual = is_among(folded(other.name()), "x y lon lat longitude latitude time");
    if (is_usual && lies_along(other)) return other;
  }
  return std::nullopt;
}

Direction direction_of(const NcItem& item, int dimension) {
  std::string name = item.dimension_name(dimension);
  if (const std::optional<NcItem> coordinate = coordinate_of(item, dimension)) {
    const std::string axis = folded(coordinate->text("axis"));
    const std::string units = plain_name(coordinate->text("units"));
    const std::string standard = coordinate->text("standard_name");
    if (axis == "t" || units.find("since") != std::string::npos) return Direction::time;
    if (axis == "x" || is_among(units, "degreeseast degreeeast degreese") ||
        is_among(standard, "projection_x_coordinate longitude grid_longitude")) {
      return Direction::x;
    }
    if (axis == "y" || is_among(units, "degreesnorth degreenorth degreesn") ||
        is_among(standard, "projection_y_coordinate latitude grid_latitude")) {
      return Direction::y;
    }
    name = coordinate->name();
  }
  name = folded(name);
  if (is_among(name, "x xc lon long longitude rlon e east easting eastings chx"))
    return Direction::x;
  if (is_among(name, "y yc lat latitude rlat n north northing northings chy")) return Direction::y;
  return is_among(name, "time t") ? Direction::time : Direction::other;
}

/// The longitude and latitude of each cell, where two variables on a variable's grid give them.
std::optional<std::pair<NcItem, NcItem>> centres_of(const NcItem& item) {
  const std::vector<int> own = item.dimensions();
  std::optional<NcItem> lon;
  std::optional<NcItem> lat;
  for (const NcItem& other : item.variables()) {
    const std::vector<int> along = other.dimensions();
    const auto is_own = [&](int dimension) { return std::ranges::count(own, dimension) == 1; };
    if (along.size() != 2 || along[0] == along[1] || !std::ranges::all_of(along, is_own)) continue;
    const std::string units = plain_name(other.text("units"));
    const std::string name = folded(other.name());
    if (units == "degreeseast" || is_among(name, "lon longitude")) lon = other;
    if (units == "degreesnorth" || is_among(name, "lat latitude")) lat = other;
  }
  if (!lon || !lat || lon->dimensions() != lat->dimensions()) return std::nullopt;
  return std::pair(*lon, *lat);
}

std::vector<Direction> directions_of(const NcItem& item) {
  const std::vector<int> dimensions = item.dimensions();
  std::vector<Direction> directions;
  directions.reserve(dimensions.size());
  for (const int dimension : dimensions) directions.push_back(direction_of(item, dimension));
  const bool is_placed = std::ranges::count(directions, Direction::x) > 0 &&
                         std::ranges::count(directions, Direction::y) > 0;
  if (const auto centres = is_placed ? std::nullopt : centres_of(item)) {
    const std::vector<int> along = centres->first.dimensions();
    for (size_t i = 0; i < dimensions.size(); ++i) {
      if (directions[i] == Direction::time) continue;  // a gauge that moves is no grid
      if (dimensions[i] == along[0]) directions[i] = Direction::y;
      if (dimensions[i] == along[1]) directions[i] = Direction::x;
    }
  }
  return directions;
}

size_t place_of(Direction direction, const std::vector<Direction>& directions) {
  return std::ranges::find(directions, direction) - directions.begin();
}

bool is_gridded(const NcItem& item) {
  if (item.dimensions().size() < 2 || item.type() == NC_CHAR || item.type() >= NC_STRING)
    return false;
  const std::vector<Direction> directions = directions_of(item);
  return std::ranges::count(directions, Direction::x) == 1 &&
         std::ranges::count(directions, Direction::y) == 1 &&
         !is_among(folded(item.name()), "lon lat longitude latitude") &&
         !is_among(item.text("units"), "degrees_east degrees_north");
}

/// Those of the root, or else of the first group that has some, as IMERG's "Grid".
std::vector<NcItem> gridded_variables(const NcItem& root) {
  std::vector<NcItem> groups = root.groups();
  groups.insert(groups.begin(), root);
  for (const NcItem& group : groups) {
    std::vector<NcItem> grids = group.variables();
    std::erase_if(grids, [](const NcItem& item) { return !is_gridded(item); });
    // Beside variables of the root, a group holds something else, as in a store.
    if (!grids.empty() || !root.variables().empty()) return grids;
  }
  return {};
}

Quantity quantity_of(const NcItem& item) {
  const std::string standard = item.text("standard_name");
  if (is_among(standard, "surface_altitude altitude height_above_mean_sea_level") ||
      is_among(folded(item.name()),
               "elevation elev dem dtm altitude alt height orog topo hsurf z")) {
    return Quantity::elevation;
  }
  return names_rain(item.name()) || names_rain(standard) ? Quantity::rain : Quantity::any;
}

NcItem chosen_variable(const NcFile& file, const Setting* key, Quantity wanted) {
  std::vector<NcItem> grids = gridded_variables(file.root());
  if (grids.empty()) {
    file.source().fail(
        "has no variable on a grid of x and y, or of longitude and latitude; series at stations "
        "serve as gauges, and an unstructured mesh must be regridded, as `cdo remapcon` does");
  }
  std::vector<std::string> names(grids.size());
  std::ranges::transform(grids, names.begin(), &NcItem::name);
  if (key != nullptr) return *grids[0].find_variable(key->choice(names));
  if (wanted == Quantity::any) {
    return std::ranges::min(grids, {}, [](const NcItem& item) {
      return std::pair(quantity_of(item), item.dimensions().size());
    });
  }
  if (grids.size() > 1)
    std::erase_if(grids, [&](const NcItem& item) { return quantity_of(item) != wanted; });
  // Beside their parts, errors and earlier stages, these are the rain of IMERG and of ECMWF.
  for (const char* whole : {"precipitationCal", "precipitation", "tp"}) {
    const auto found = std::ranges::find(grids, whole, &NcItem::name);
    const bool is_imerg_or_ecmwf = std::ranges::count(names, "randomError") > 0 || *whole == 't';
    if (found != grids.end() && is_imerg_or_ecmwf) return *found;
  }
  if (grids.size() != 1) {
    file.source().fail(
        fmt::format("holds several grids ({}); choose one with `variable`", list_text(names)));
  }
  return grids.front();
}

struct Axis {
  double first = 0;  ///< the lowest centre
  double spacing = 0;
  bool falls = false;
  bool in_degrees = false;
  double metres = 0;  ///< in the stated unit; 0 if none is stated
};

Axis read_axis(const NcFile& file, const NcItem& item, int dimension) {
  const std::optional<NcItem> coordinate = coordinate_of(item, dimension);
  if (!coordinate) {
    file.source().fail(fmt::format("gives no coordinates along {}; add a variable of that name",
                                   in_quotes(item.dimension_name(dimension))));
  }
  std::vector<double> at = file.read(*coordinate);
  if (at.empty()) file.source().fail("has no cells; check how it was cut");
  const std::string units = plain_name(coordinate->text("units"));
  Axis axis{.in_degrees = units.starts_with("deg") ||
                          (units.empty() &&
                           is_among(folded(coordinate->name()), "lon lat longitude latitude"))};
  if (is_among(units, "m metre metres meter meters")) axis.metres = 1;
  if (is_among(units, "km kilometre kilometres kilometer kilometers")) axis.metres = 1000;
  for (size_t i = 1; axis.in_degrees && i < at.size(); ++i)
    at[i] = longitude_near(at[i], at[i - 1]);
  const double spacing = at.size() == 1
                             ? coordinate->number("cell_size").value_or(0)
                             : (at.back() - at[0]) / (static_cast<double>(at.size()) - 1);
  for (size_t i = 0; i < at.size(); ++i) {
    const double error = std::abs(at[i] - at[0] - static_cast<double>(i) * spacing);
    if (!(error <= std::abs(spacing) / 20) || (i > 0 && spacing == 0)) {
      file.source().fail(
          fmt::format("is not evenly spaced along {}; bring it onto a regular "
                      "grid, as `cdo remapcon` does",
                      in_quotes(coordinate->name())));
    }
  }
  axis.first = std::min(at[0], at.back());
  axis.spacing = std::abs(spacing);
  axis.falls = spacing < 0;
  return axis;
}

Crs read_crs(const NcItem& item, double metres) {
  const std::string name = item.text("grid_mapping");
  std::optional<NcItem> mapping = item.find_variable(name.substr(0, name.find(':')));
  for (const char* usual : {"crs", "spatial_ref"}) {
    if (!mapping) mapping = item.find_variable(usual);
  }
  if (!mapping) return {};
  Attributes attributes = mapping->attributes();
  for (const char* offset : {"false_easting", "false_northing"}) {  // CF gives them in x's unit
    if (const auto value = mapping->number(offset))
      attributes[offset] = *value * std::max(1.0, metres);
  }
  return crs_from_cf(attributes);
}

/// A point of a grid whose north pole lies at `pole`, by the spherical law of cosines.
Point unrotated(const Point& rotated, const Point& pole) {
  constexpr double kRadians = std::numbers::pi / 180;
  const double forward = std::cos(rotated.y * kRadians) * std::cos(rotated.x * kRadians);
  const double east = std::cos(rotated.y * kRadians) * std::sin(rotated.x * kRadians);
  const double up = std::sin(rotated.y * kRadians);
  const double sine = std::sin(pole.y * kRadians);
  const double cosine = std::cos(pole.y * kRadians);
  return {pole.x + 180 + std::atan2(east, forward * sine - up * cosine) / kRadians,
          std::asin(std::clamp(up * sine + forward * cosine, -1.0, 1.0)) / kRadians};
}

std::vector<Point> rotated_centres(const NcFile& file, const NcItem& x, const NcItem& y) {
  for (const NcItem& mapping : x.variables()) {
    const std::optional<double> lon = mapping.number("grid_north_pole_longitude");
    const std::optional<double> lat = mapping.number("grid_north_pole_latitude");
    if (!lon || !lat || mapping.number("north_pole_grid_longitude").value_or(0) != 0) continue;
    std::vector<Point> points;
    const std::vector<double> columns = file.read(x);
    for (const double row : file.read(y)) {
      for (const double column : columns) points.push_back(unrotated({column, row}, {*lon, *lat}));
    }
    return points;
  }
  file.source().fail(
      "is on a rotated-pole grid, but gives neither its pole nor the longitude and latitude of "
      "each cell; fetch it again with those variables");
}

std::vector<Point> listed_centres(const NcFile& file, const NcItem& lon, const NcItem& lat,
                                  bool is_x_first) {
  const std::vector<double> lons = file.read(lon);
  const std::vector<double> lats = file.read(lat);
  const std::vector<size_t> shape = lon.shape();
  std::vector<Point> points(lons.size());
  for (size_t i = 0; i < points.size(); ++i)
    points[is_x_first ? i % shape[1] * shape[0] + i / shape[1] : i] = {lons[i], lats[i]};
  return points;
}

/// Sets `read_centres` for a rotated-pole grid, and for one whose axes only count its cells.
void find_curved_rows(const std::shared_ptr<NcFile>& file, const NcItem& item, size_t x_at,
                      size_t y_at, Raster& raster) {
  const int x_dimension = item.dimensions()[x_at];
  const std::optional<NcItem> x = coordinate_of(item, x_dimension);
  const std::optional<NcItem> y = coordinate_of(item, item.dimensions()[y_at]);
  const bool is_rotated =
      x && y &&
      (x->text("standard_name") == "grid_longitude" || item.dimension_name(x_dimension) == "rlon");
  const bool only_counts =
      !x || !y ||
      (x->text("units").size() <= 1 && x->text("units") != "m" && read_crs(item, 0).is_empty());
  if (const auto centres = is_rotated || only_counts ? centres_of(item) : std::nullopt) {
    raster.read_centres = [=] {
      return listed_centres(*file, centres->first, centres->second,
                            centres->first.dimensions()[0] == x_dimension);
    };
  } else if (is_rotated) {
    raster.read_centres = [=] { return rotated_centres(*file, *x, *y); };
  }
  raster.grid.nx = static_cast<int64_t>(item.shape()[x_at]);
  raster.grid.ny = static_cast<int64_t>(item.shape()[y_at]);
}

void read_geometry(const NcFile& file, const NcItem& item, size_t x_at, size_t y_at,
                   Raster& raster) {
  const Axis x = read_axis(file, item, item.dimensions()[x_at]);
  const Axis y = read_axis(file, item, item.dimensions()[y_at]);
  if (x.spacing == 0 && y.spacing == 0) {
    file.source().fail(
        "has one cell, whose size is not known; it serves as a gauge, and a grid needs a larger "
        "area");
  }
  const double metres = std::max(1.0, x.metres);
  raster.grid = {x.first * metres,
                 y.first * metres,
                 (x.spacing > 0 ? x.spacing : y.spacing) * metres,
                 (y.spacing > 0 ? y.spacing : x.spacing) * metres,
                 static_cast<int64_t>(item.shape()[x_at]),
                 static_cast<int64_t>(item.shape()[y_at]),
                 x.in_degrees};
  raster.x_falls = x.falls;
  raster.y_falls = y.falls;
  raster.crs = read_crs(item, x.metres);
  if (x.metres > 0) restate_in_metres(raster.crs);
  if (x.in_degrees != is_geographic(raster.crs) && (x.in_degrees || x.metres > 0)) raster.crs = {};
}

}  // namespace

bool has_cf_grid(const NcFile& file) {
  return std::ranges::any_of(gridded_variables(file.root()), [](const NcItem& item) {
    const std::vector<Direction> directions = directions_of(item);
    const size_t x_at = place_of(Direction::x, directions);
    const std::optional<NcItem> x = coordinate_of(item, item.dimensions()[x_at]);
    return item.shape()[x_at] * item.shape()[place_of(Direction::y, directions)] != 1 ||
           (x && x->number("cell_size"));
  });
}

Raster open_cf(const std::shared_ptr<NcFile>& file, const Setting* variable, Quantity wanted,
               const std::string& calendar) {
  const NcItem item = chosen_variable(*file, variable, wanted);
  const std::vector<Direction> directions = directions_of(item);
  const std::vector<size_t> shape = item.shape();
  const size_t x_at = place_of(Direction::x, directions);
  const size_t y_at = place_of(Direction::y, directions);
  const size_t time_at = place_of(Direction::time, directions);
  for (size_t i = 0; i < shape.size(); ++i) {
    if (i == x_at || i == y_at || i == time_at || shape[i] == 1 ||
        (wanted == Quantity::any && shape[i] > 0))
      continue;
    file->source().fail(fmt::format(
        "{} has {} layers along {}, which is neither time nor space; cut one out, as `ncks -d` "
        "does",
        in_quotes(item.name()), shape[i], in_quotes(item.dimension_name(item.dimensions()[i]))));
  }
  const Packing packing(item);
  Raster raster{
      .format = file->is_classic() ? "NetCDF 3" : "NetCDF 4",
      .variable = item.name(),
      .units = item.text("units"),
      .quantity = quantity_of(item),
      .holds_integers = item.type() != NC_FLOAT && item.type() != NC_DOUBLE && packing.scale == 1,
      .is_ecmwf = item.name() == "tp" && item.text("units") == "m"};
  find_curved_rows(file, item, x_at, y_at, raster);
  if (!raster.read_centres) read_geometry(*file, item, x_at, y_at, raster);

  std::optional<NcItem> time;
  if (time_at < shape.size()) {
    raster.count = static_cast<int64_t>(shape[time_at]);
    time = coordinate_of(item, item.dimensions()[time_at]);
  }
  if (raster.count == 0) file->source().fail("has no time steps; check how it was cut");
  // A coordinate that only counts the steps leaves their times to the input's `start`.
  if (time && time->text("units").empty()) time.reset();
  if (wanted == Quantity::rain && (time || raster.count == 1))
    raster.times = cf_times(*file, {item.group}, time, calendar);

  const auto reader =
      std::make_shared<FieldReader>(file, item, FieldReader::Axes{time_at, y_at, x_at});
  raster.read_stored = [reader](int64_t index, const CellBox& box) {
    return reader->read(index, box);
  };
  raster.kept_bytes = [reader](const CellBox& box) { return reader->kept_bytes(box); };
  return raster;
}

}  // namespace ombros

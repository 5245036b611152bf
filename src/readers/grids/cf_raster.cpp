#include <fmt/core.h>
#include <netcdf.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/geo/projection.hpp"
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

std::vector<Direction> directions_of(const NcItem& item) {
  std::vector<Direction> directions;
  for (const int dimension : item.dimensions()) directions.push_back(direction_of(item, dimension));
  return directions;
}

bool is_gridded(const NcItem& item) {
  if (item.dimensions().size() < 2 || item.type() == NC_CHAR || item.type() >= NC_STRING)
    return false;
  const std::vector<Direction> directions = directions_of(item);
  return std::ranges::count(directions, Direction::x) == 1 &&
         std::ranges::count(directions, Direction::y) == 1 &&
         !is_among(folded(item.name()), "lon lat longitude latitude");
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
  std::vector<NcItem> grids = file.root().variables();
  std::erase_if(grids, [](const NcItem& item) { return !is_gridded(item); });
  if (grids.empty()) {
    file.source().fail(
        "has no variable on a grid of x and y, or of longitude and latitude; "
        "bring it onto one, as `cdo remapcon` does");
  }
  std::vector<std::string> names(grids.size());
  std::ranges::transform(grids, names.begin(), &NcItem::name);
  if (key != nullptr) return *file.root().find_variable(key->choice(names));
  if (wanted == Quantity::any) {
    return std::ranges::min(grids, {}, [](const NcItem& item) {
      return std::pair(quantity_of(item), item.dimensions().size());
    });
  }
  if (grids.size() > 1)
    std::erase_if(grids, [&](const NcItem& item) { return quantity_of(item) != wanted; });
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
  const double spacing = (at.back() - at[0]) / std::max(1.0, static_cast<double>(at.size()) - 1);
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

void read_geometry(const NcFile& file, const NcItem& item, size_t x_at, size_t y_at,
                   Raster& raster) {
  const Axis x = read_axis(file, item, item.dimensions()[x_at]);
  const Axis y = read_axis(file, item, item.dimensions()[y_at]);
  if (x.spacing == 0 && y.spacing == 0) {
    file.source().fail("has one cell, whose size is not known; give a larger area or a table");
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
  const bool is_rotated =
      coordinate_of(item, item.dimensions()[x_at])->text("standard_name") == "grid_longitude" ||
      item.dimension_name(item.dimensions()[x_at]) == "rlon";
  if (is_rotated) {
    file.source().fail(
        "is on a rotated-pole grid; bring it onto a projected or a plain "
        "longitude-latitude grid, as `cdo remapcon` does");
  }
  if (x.in_degrees != is_geographic(raster.crs) && (x.in_degrees || x.metres > 0)) raster.crs = {};
}

/// Lets the cache hold every chunk that one field touches, or each is unpacked again every step.
void size_chunk_cache(const NcItem& item, size_t x_at, size_t y_at) {
  constexpr double kMostCacheBytes = 512e6;
  const std::vector<size_t> shape = item.shape();
  std::vector<size_t> chunk(shape.size());
  int storage = 0;
  size_t size = 0;
  nc_inq_type(item.group, item.type(), nullptr, &size);
  if (nc_inq_var_chunking(item.group, item.variable, &storage, chunk.data()) != NC_NOERR ||
      storage != NC_CHUNKED) {
    return;
  }
  auto bytes = static_cast<double>(size);
  for (size_t i = 0; i < shape.size(); ++i) {
    bytes *= static_cast<double>(chunk[i] + (i == x_at || i == y_at ? shape[i] : 0));
  }
  nc_set_var_chunk_cache(item.group, item.variable,
                         static_cast<size_t>(std::clamp(bytes, 16e6, kMostCacheBytes)), 10007,
                         0.75F);
}

}  // namespace

Raster open_cf(const std::shared_ptr<NcFile>& file, const Setting* variable, Quantity wanted) {
  const NcItem item = chosen_variable(*file, variable, wanted);
  const std::vector<Direction> directions = directions_of(item);
  const std::vector<size_t> shape = item.shape();
  const auto place = [&](Direction direction) -> size_t {
    return std::ranges::find(directions, direction) - directions.begin();
  };
  const size_t x_at = place(Direction::x);
  const size_t y_at = place(Direction::y);
  const size_t time_at = place(Direction::time);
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
      .holds_integers = item.type() != NC_FLOAT && item.type() != NC_DOUBLE && packing.scale == 1};
  read_geometry(*file, item, x_at, y_at, raster);

  std::optional<NcItem> time;
  if (time_at < shape.size()) {
    raster.count = static_cast<int64_t>(shape[time_at]);
    time = coordinate_of(item, item.dimensions()[time_at]);
  }
  if (raster.count == 0) file->source().fail("has no time steps; check how it was cut");
  if (raster.count > 1 && !time) file->source().fail("has steps but no times; add a time variable");
  if (wanted == Quantity::rain) raster.times = cf_times(*file, time ? time->variable : -1);

  size_chunk_cache(item, x_at, y_at);
  raster.read_stored = [=, rank = shape.size()](int64_t index, const CellBox& box) {
    std::vector<size_t> start(rank, 0);
    std::vector<size_t> count(rank, 1);
    if (time_at < rank) start[time_at] = index;
    start[x_at] = box.column;
    start[y_at] = box.row;
    count[x_at] = box.nx;
    count[y_at] = box.ny;
    const std::vector<double> stored = file->read(item, start, count);
    const int64_t row_stride = y_at < x_at ? box.nx : 1;
    const int64_t column_stride = y_at < x_at ? 1 : box.ny;
    std::vector<float> values(stored.size());
    for (int64_t row = 0; row < box.ny; ++row) {
      for (int64_t column = 0; column < box.nx; ++column) {
        values[row * box.nx + column] =
            packing.unpack(stored[row * row_stride + column * column_stride]);
      }
    }
    return values;
  };
  return raster;
}

}  // namespace ombros

#include "readers/geo/polygons.hpp"

#include <fmt/format.h>

#ifdef OMBROS_WITH_GDAL
#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>
#endif

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/text.hpp"
#include "readers/geo/gdal.hpp"
#include "readers/geo/projection.hpp"
#include "readers/source/words.hpp"

namespace ombros {

bool holds_polygons(const SourceFile& file) {
  const std::string head = file.head(4096);
  const size_t first = head.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  const bool is_json = first != std::string::npos && head[first] == '{';
  return head.starts_with(std::string_view("\0\0\x27\x0A", 4)) ||
         head.starts_with("SQLite format 3") || is_json;
}

std::vector<std::filesystem::path> companions(const std::filesystem::path& file) {
  std::vector<std::filesystem::path> found;
  const bool is_shapefile = folded(file.extension().string()) == ".shp";
  for (const std::string_view extension : {".prj", ".shx", ".dbf"}) {
    const auto other = std::filesystem::path(file).replace_extension(extension);
    const bool belongs = is_shapefile || (extension == ".prj" && file.extension() == ".asc");
    if (belongs && std::filesystem::exists(other)) found.push_back(other);
  }
  return found;
}

void project(Catchments& catchments, const Crs& from, const Crs& to, const std::string& label) {
  std::vector<Point> points;
  for (const Catchment& catchment : catchments) {
    for (const auto& ring : catchment.rings) points.insert(points.end(), ring.begin(), ring.end());
  }
  project(points, from, to, label);
  auto next = points.begin();
  for (Catchment& catchment : catchments) {
    for (auto& ring : catchment.rings) {
      for (Point& point : ring) point = *next++;
    }
    if (!std::isfinite(catchment.area())) {
      throw InputError(fmt::format("{}: {} cannot be projected from {} to {}; check its `crs`",
                                   label, in_quotes(catchment.id), from.name, to.name));
    }
    if (catchment.area() > 0) continue;
    for (auto& ring : catchment.rings) std::ranges::reverse(ring);
  }
}

#ifdef OMBROS_WITH_GDAL

namespace {

void add_rings(void* geometry, Catchment& catchment) {
  const bool is_polygon = wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbPolygon;
  for (int part = 0; part < OGR_G_GetGeometryCount(geometry); ++part) {
    void* inner = OGR_G_GetGeometryRef(geometry, part);
    if (!is_polygon) {
      add_rings(inner, catchment);
      continue;
    }
    Catchment one{"", {std::vector<Point>(OGR_G_GetPointCount(inner))}};
    std::vector<Point>& ring = one.rings.front();
    for (int i = 0; i < std::ssize(ring); ++i)
      ring[i] = {OGR_G_GetX(inner, i), OGR_G_GetY(inner, i)};
    if (ring.size() > 1 && ring[0].x == ring.back().x && ring[0].y == ring.back().y)
      ring.pop_back();
    if ((one.area() > 0) != (part == 0)) std::ranges::reverse(ring);
    catchment.rings.push_back(std::move(ring));
  }
}

void* chosen_layer(void* dataset, Source& source) {
  std::vector<std::string> names(GDALDatasetGetLayerCount(dataset));
  for (int i = 0; i < std::ssize(names); ++i)
    names[i] = OGR_L_GetName(GDALDatasetGetLayer(dataset, i));
  if (const Setting* key = source.use("variable")) {
    return GDALDatasetGetLayerByName(dataset, key->choice(names).c_str());
  }
  if (names.size() != 1) {
    source.fail(fmt::format("has {} ({}); choose one with `variable`",
                            count_text(std::ssize(names), "layer"), list_text(names)));
  }
  return GDALDatasetGetLayer(dataset, 0);
}

size_t distinct_values(void* layer, int field) {
  std::set<std::string> values;
  while (const GdalHandle feature{OGR_L_GetNextFeature(layer), OGR_F_Destroy}) {
    values.insert(OGR_F_GetFieldAsString(feature.get(), field));
  }
  OGR_L_ResetReading(layer);
  return values.size();
}

/// GeoJSON claims degrees even where its numbers are metres.
bool could_be_degrees(const Catchments& catchments) {
  return std::ranges::all_of(catchments, [](const Catchment& one) {
    const Station centre = one.as_station();
    return std::abs(centre.x) <= 360 && std::abs(centre.y) <= 90;
  });
}

/// The field that names the polygons, or -1. Of the usual ones it is the one that tells most of
/// them apart, since a GIS may fill its `Id` with zeros.
int name_field(void* layer, Source& source) {
  void* definition = OGR_L_GetLayerDefn(layer);
  std::vector<std::string> names(OGR_FD_GetFieldCount(definition));
  for (int i = 0; i < std::ssize(names); ++i) {
    names[i] = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i));
  }
  if (const Setting* key = source.use("column")) {
    return static_cast<int>(std::ranges::find(names, key->choice(names)) - names.begin());
  }
  auto found = names.end();
  size_t most = 0;
  for (const std::string_view usual : {"id", "name", "catchment", "basin", "code"}) {
    const auto field = std::ranges::find(names, usual, plain_name);
    const size_t count =
        field == names.end() ? 0 : distinct_values(layer, static_cast<int>(field - names.begin()));
    if (count > most) found = field;
    most = std::max(most, count);
  }
  source.note(found == names.end() ? "polygons, numbered from 1 (`column` names them)"
                                   : "polygons, named by the field " + in_quotes(*found));
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

}  // namespace

Polygons read_polygons(Source& source) {
  const SourceFile& file = source.only_file();
  const std::shared_ptr<void> dataset =
      open_with_gdal(file, GdalKind::vector, {"ESRI Shapefile", "GeoJSON", "GPKG"},
                     "a shapefile (with its .shx and .dbf), GeoJSON or a GeoPackage");
  void* layer = chosen_layer(dataset.get(), source);
  const int field = name_field(layer, source);
  Polygons result;
  if (void* reference = OGR_L_GetSpatialRef(layer)) {
    char* wkt = nullptr;
    if (OSRExportToWkt(reference, &wkt) == OGRERR_NONE) result.crs = crs_from_text(wkt);
    CPLFree(wkt);
  }
  std::map<std::string, size_t> places;
  for (int number = 1;; ++number) {
    const GdalHandle feature(OGR_L_GetNextFeature(layer), OGR_F_Destroy);
    if (!feature) break;
    Catchment part{field < 0 ? "" : OGR_F_GetFieldAsString(feature.get(), field)};
    if (part.id.empty()) part.id = std::to_string(number);
    if (void* geometry = OGR_F_GetGeometryRef(feature.get())) add_rings(geometry, part);
    if (!(part.area() > 0)) {
      file.fail(
          fmt::format("feature {} is no polygon with an area; remove it, or check that the "
                      "file is whole",
                      in_quotes(part.id)));
    }
    const auto [place, is_new] = places.try_emplace(part.id, result.catchments.size());
    if (is_new) result.catchments.push_back({part.id});
    if (!is_new && !source.has("column")) {
      source.warn(file.label,
                  "features with the same name are joined as one catchment; set `column` to "
                  "confirm or change that");
    }
    auto& rings = result.catchments[place->second].rings;
    rings.insert(rings.end(), part.rings.begin(), part.rings.end());
  }
  if (CPLGetLastErrorType() >= CE_Failure) {
    file.fail(fmt::format("is damaged ({}); save it again", last_gdal_error()));
  }
  if (result.catchments.empty()) file.fail("holds no polygons; check the file");
  if (is_geographic(result.crs) && !could_be_degrees(result.catchments)) result.crs = {};
  return result;
}

#else

Polygons read_polygons(Source& source) {
  source.fail(needs_gdal("reading polygons", "leave the catchments out"));
}

#endif

}  // namespace ombros

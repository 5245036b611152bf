#include "readers/geo/projection.hpp"

#include <fmt/format.h>

#ifdef OMBROS_WITH_GDAL
#include <cpl_conv.h>
#include <ogr_srs_api.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "readers/geo/cf_mapping.hpp"
#include "readers/geo/gdal.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// "32632" for EPSG:32632, epsg:32632 or the bare code; else empty.
std::string epsg_code(const std::string& text) {
  std::string code = folded(trimmed(text));
  if (code.starts_with("epsg:")) code = std::string(trimmed(std::string_view(code).substr(5)));
  return code.size() <= 6 && std::ranges::all_of(code, is_digit) ? code : "";
}

}  // namespace

#ifdef OMBROS_WITH_GDAL

namespace {

GdalHandle new_reference() {
  prepare_gdal();
  GdalHandle reference(OSRNewSpatialReference(nullptr), OSRDestroySpatialReference);
  OSRSetAxisMappingStrategy(reference.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return reference;
}

/// Only these three forms: GDAL's general parser would also open files and addresses.
bool import_text(const std::string& text, void* reference) {
  if (const std::string code = epsg_code(text); !code.empty()) {
    return OSRImportFromEPSG(reference, std::stoi(code)) == OGRERR_NONE;
  }
  if (text.find('[') == std::string::npos) {
    return text.find("+proj=") != std::string::npos &&
           OSRImportFromProj4(reference, text.c_str()) == OGRERR_NONE;
  }
  std::string copy = text;
  char* cursor = copy.data();
  return OSRImportFromWkt(reference, &cursor) == OGRERR_NONE;
}

GdalHandle reference_of(const Crs& crs) {
  GdalHandle reference = new_reference();
  if (!import_text(text_attribute(crs.cf, "crs_wkt"), reference.get())) reference.reset();
  return reference;
}

Crs crs_of(void* reference) {
  if (OSRIsProjected(reference) == 0 && OSRIsGeographic(reference) == 0) return {};
  Crs crs{"", cf_attributes(reference)};
  char* wkt = nullptr;
  const std::array<const char*, 3> options{"FORMAT=WKT2_2019", "MULTILINE=NO", nullptr};
  const bool is_written = OSRExportToWktEx(reference, &wkt, options.data()) == OGRERR_NONE;
  if (is_written) crs.cf["crs_wkt"] = wkt;
  CPLFree(wkt);
  if (!is_written) return {};
  const char* authority = OSRGetAuthorityName(reference, nullptr);
  const char* code = OSRGetAuthorityCode(reference, nullptr);
  const char* name = OSRGetName(reference);
  if (authority != nullptr && code != nullptr) {
    crs.name = fmt::format("{}:{}", authority, code);
  } else if (name != nullptr && !is_among(name, "unknown unnamed")) {
    crs.name = name;
  } else {
    crs.name = text_attribute(crs.cf, "grid_mapping_name");
  }
  if (crs.name.empty()) crs.name = "unnamed";
  return crs;
}

}  // namespace

Crs crs_from_text(const std::string& text) {
  const GdalHandle reference = new_reference();
  return import_text(text, reference.get()) ? crs_of(reference.get()) : Crs{};
}

bool can_project(const Crs& crs) { return crs.cf.contains("crs_wkt"); }

bool is_same_crs(const Crs& a, const Crs& b) {
  if (!can_project(a) || !can_project(b)) return a.name == b.name && a.cf == b.cf;
  if (a.cf.at("crs_wkt") == b.cf.at("crs_wkt")) return true;
  const GdalHandle first = reference_of(a);
  const GdalHandle second = reference_of(b);
  return first && second && OSRIsSame(first.get(), second.get()) != 0;
}

double restate_in_metres(Crs& crs) {
  const GdalHandle reference = reference_of(crs);
  if (!reference || OSRIsProjected(reference.get()) == 0) return 1;
  const double metres = OSRGetLinearUnits(reference.get(), nullptr);
  if (metres != 1) {
    OSRSetLinearUnitsAndUpdateParameters(reference.get(), "metre", 1);
    const std::string name = crs.name;
    crs = crs_of(reference.get());
    crs.name = name + " in metres";
  }
  return metres;
}

void project(std::span<Point> points, const Crs& from, const Crs& to, const std::string& label) {
  if (points.empty() || is_same_crs(from, to)) return;
  const GdalHandle source = reference_of(from);
  const GdalHandle target = reference_of(to);
  const GdalHandle transform(
      source && target ? OCTNewCoordinateTransformation(source.get(), target.get()) : nullptr,
      OCTDestroyCoordinateTransformation);
  if (!transform) {
    throw InputError(
        fmt::format("{}: cannot be projected from {} to {}; name the projection with "
                    "`crs`, as in EPSG:32632",
                    label, from.name, to.name));
  }
  for (Point& point : points) {
    if (!std::isfinite(point.x + point.y) ||
        OCTTransform(transform.get(), 1, &point.x, &point.y, nullptr) == 0 ||
        !std::isfinite(point.x + point.y)) {
      point = {kUnknown, kUnknown};
    }
  }
}

#else

Crs crs_from_text(const std::string& text) {
  const std::string code = epsg_code(text);
  if (code == "4326") return {"EPSG:4326", {{"grid_mapping_name", "latitude_longitude"}}};
  if (!code.empty()) return {"EPSG:" + code, {}};
  if (text.find('[') != std::string::npos) return {"unnamed", {{"crs_wkt", text}}};
  return text.find("+proj=") != std::string::npos ? Crs{text, {}} : Crs{};
}

bool can_project(const Crs& /*crs*/) { return false; }

bool is_same_crs(const Crs& a, const Crs& b) {
  if (is_geographic(a) && is_geographic(b)) return true;
  return a.name == b.name && (a.name.starts_with("EPSG:") || a.cf == b.cf);
}

double restate_in_metres(Crs& /*crs*/) { return 1; }

void project(std::span<Point> points, const Crs& from, const Crs& to, const std::string& label) {
  if (points.empty() || is_same_crs(from, to)) return;
  throw InputError(label + ": " +
                   needs_gdal(fmt::format("projecting it from {} to {}", from.name, to.name),
                              "give x and y in one projection"));
}

#endif

Crs crs_from_key(const Setting& key) {
  Crs crs = crs_from_text(key.text());
  if (crs.is_empty()) {
    key.fail(
        fmt::format("is {}, which is no known projection; write an EPSG code such as "
                    "EPSG:32632, a PROJ string or WKT",
                    in_quotes(key.value)));
  }
  return crs;
}

Crs crs_from_cf(const Attributes& attributes) {
  Crs crs;
  for (const char* name : {"crs_wkt", "spatial_ref", "epsg_code", "proj4", "proj4_params",
                           "proj4_string", "proj4text", "esri_pe_string"}) {
    const std::string text = text_attribute(attributes, name);
    if (crs.is_empty() && !text.empty()) crs = crs_from_text(text);
  }
#ifdef OMBROS_WITH_GDAL
  if (crs.is_empty()) {
    const GdalHandle reference = new_reference();
    if (import_cf(attributes, reference.get())) crs = crs_of(reference.get());
  }
  if (!crs.is_empty()) return crs;
#else
  // The last identifier of WKT 2 is that of the whole system.
  const std::string wkt = text_attribute(attributes, "crs_wkt");
  const size_t id = wkt.rfind(",ID[\"EPSG\",");
  if (id != std::string::npos && wkt.find(']', id) == wkt.size() - 2) {
    return {"EPSG:" + wkt.substr(id + 11, wkt.size() - id - 13), attributes};
  }
#endif
  const std::string name = text_attribute(attributes, "grid_mapping_name");
  if (name.empty()) return crs;
  crs = {name, attributes};
  if (kHasGdal) crs.cf.erase("crs_wkt");  // it could not be read
  return crs;
}

Crs lon_lat_crs() { return crs_from_text("EPSG:4326"); }

Crs utm_crs(std::span<const Point> lon_lat) {
  constexpr double kRadians = std::numbers::pi / 180;
  Point direction;
  double latitudes = 0;
  for (const Point& point : lon_lat) {
    direction.x += std::cos(point.x * kRadians);
    direction.y += std::sin(point.x * kRadians);
    latitudes += point.y;
  }
  const double longitude = std::atan2(direction.y, direction.x) / kRadians;
  const int zone = std::clamp(static_cast<int>((longitude + 180) / 6) + 1, 1, 60);
  return crs_from_text(fmt::format("EPSG:{}", (latitudes >= 0 ? 32600 : 32700) + zone));
}

bool is_geographic(const Crs& crs) {
  return text_attribute(crs.cf, "grid_mapping_name") == "latitude_longitude";
}

double longitude_near(double longitude, double centre) {
  return longitude - 360 * std::round((longitude - centre) / 360);
}

}  // namespace ombros

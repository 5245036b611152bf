#include "readers/geo/cf_mapping.hpp"

#ifdef OMBROS_WITH_GDAL

#include <ogr_srs_api.h>

#include <algorithm>
#include <cmath>

namespace ombros {
namespace {

struct Parameter {
  const char* cf;
  const char* wkt;
};

/// A projection under its CF and WKT 1 names. All have a false easting and northing too.
struct Mapping {
  std::string cf;
  std::string wkt;
  int standard_parallels;
  std::vector<Parameter> parameters;
};

constexpr const char* kOriginLatitude = "latitude_of_projection_origin";
constexpr const char* kOriginLongitude = "longitude_of_projection_origin";
constexpr const char* kOriginScale = "scale_factor_at_projection_origin";
constexpr const char* kMeridian = "longitude_of_central_meridian";
constexpr const char* kParallel = "standard_parallel";

const std::vector<Mapping>& mappings() {
  const Parameter latitude{kOriginLatitude, "latitude_of_origin"};
  const Parameter meridian{kMeridian, "central_meridian"};
  const Parameter longitude{kOriginLongitude, "central_meridian"};
  const Parameter scale{kOriginScale, "scale_factor"};
  const Parameter centre_latitude{kOriginLatitude, "latitude_of_center"};
  const Parameter centre_longitude{kOriginLongitude, "longitude_of_center"};
  static const std::vector<Mapping> table{
      {"transverse_mercator",
       "Transverse_Mercator",
       0,
       {latitude, meridian, {"scale_factor_at_central_meridian", "scale_factor"}}},
      {"lambert_conformal_conic", "Lambert_Conformal_Conic_2SP", 2, {latitude, meridian}},
      {"albers_conical_equal_area",
       "Albers_Conic_Equal_Area",
       2,
       {centre_latitude, {kMeridian, "longitude_of_center"}}},
      {"lambert_azimuthal_equal_area",
       "Lambert_Azimuthal_Equal_Area",
       0,
       {centre_latitude, centre_longitude}},
      {"azimuthal_equidistant", "Azimuthal_Equidistant", 0, {centre_latitude, centre_longitude}},
      {"stereographic", "Stereographic", 0, {latitude, longitude, scale}},
      {"mercator", "Mercator_1SP", 0, {longitude, scale}},
      {"mercator", "Mercator_2SP", 1, {longitude}},
      {"polar_stereographic",
       "Polar_Stereographic",
       0,
       {latitude, {"straight_vertical_longitude_from_pole", "central_meridian"}, scale}}};
  return table;
}

std::vector<double> numbers(const Attributes& attributes, const std::string& name) {
  const auto found = attributes.find(name);
  if (found == attributes.end()) return {};
  const Attribute& value = found->second;
  if (const auto* one = std::get_if<double>(&value)) return {*one};
  if (const auto* whole = std::get_if<int64_t>(&value)) return {static_cast<double>(*whole)};
  if (const auto* many = std::get_if<std::vector<double>>(&value)) return *many;
  return {};
}

double number(const Attributes& attributes, const std::string& name, double fallback) {
  const std::vector<double> values = numbers(attributes, name);
  return values.empty() ? fallback : values.front();
}

void import_earth(const Attributes& cf, void* reference) {
  const double major = number(cf, "semi_major_axis", number(cf, "earth_radius", 0));
  if (major <= 0) {
    OSRSetWellKnownGeogCS(reference, "WGS84");
    return;
  }
  const double minor = number(cf, "semi_minor_axis", major);
  OSRSetGeogCS(reference, "unknown", "unknown", "unknown", major,
               number(cf, "inverse_flattening", minor < major ? major / (major - minor) : 0),
               "Greenwich", 0, nullptr, 0);
}

}  // namespace

Attributes cf_attributes(void* reference) {
  Attributes cf;
  const char* projection = OSRGetAttrValue(reference, "PROJECTION", 0);
  const auto get = [&](const char* name) {
    return OSRGetNormProjParm(reference, name, 0, nullptr);
  };
  const auto mapping =
      std::ranges::find(mappings(), projection != nullptr ? projection : "", &Mapping::wkt);
  if (OSRIsGeographic(reference) != 0 && OSRIsDerivedGeographic(reference) == 0) {
    cf["grid_mapping_name"] = "latitude_longitude";
  } else if (mapping != mappings().end()) {
    cf["grid_mapping_name"] = mapping->cf;
    for (const Parameter& parameter : mapping->parameters) cf[parameter.cf] = get(parameter.wkt);
    cf["false_easting"] = get("false_easting");
    cf["false_northing"] = get("false_northing");
    if (mapping->standard_parallels == 1) cf[kParallel] = get("standard_parallel_1");
    if (mapping->standard_parallels == 2) {
      cf[kParallel] = std::vector{get("standard_parallel_1"), get("standard_parallel_2")};
    }
    // WKT 1 keeps a polar projection's latitude of true scale where the origin belongs.
    const double latitude = get("latitude_of_origin");
    if (mapping->cf == "polar_stereographic" && std::abs(latitude) != 90) {
      cf[kParallel] = latitude;
      cf[kOriginLatitude] = std::copysign(90.0, latitude);
      cf.erase(kOriginScale);
    }
  }
  cf["semi_major_axis"] = OSRGetSemiMajor(reference, nullptr);
  cf["semi_minor_axis"] = OSRGetSemiMinor(reference, nullptr);
  return cf;
}

bool import_cf(const Attributes& attributes, void* reference) {
  const auto named = attributes.find("grid_mapping_name");
  if (named == attributes.end() || !std::holds_alternative<std::string>(named->second))
    return false;
  const auto& name = std::get<std::string>(named->second);
  if (name == "latitude_longitude") {
    import_earth(attributes, reference);
    return true;
  }
  auto mapping = std::ranges::find(mappings(), name, &Mapping::cf);
  if (mapping == mappings().end()) return false;
  const std::vector<double> parallels = numbers(attributes, kParallel);
  if (name == "mercator" && !parallels.empty()) ++mapping;
  if (mapping->standard_parallels > 0 && parallels.empty()) return false;

  const auto set = [&](const char* key, double value) {
    OSRSetNormProjParm(reference, key, value);
  };
  OSRSetProjCS(reference, name.c_str());
  import_earth(attributes, reference);
  OSRSetProjection(reference, mapping->wkt.c_str());
  for (const Parameter& parameter : mapping->parameters) {
    const bool is_scale = std::string_view(parameter.wkt) == "scale_factor";
    set(parameter.wkt, number(attributes, parameter.cf, is_scale ? 1 : 0));
  }
  if (mapping->standard_parallels > 0) set("standard_parallel_1", parallels.front());
  if (mapping->standard_parallels > 1) set("standard_parallel_2", parallels.back());
  if (name == "polar_stereographic" && !parallels.empty()) set("latitude_of_origin", parallels[0]);
  set("false_easting", number(attributes, "false_easting", 0));
  set("false_northing", number(attributes, "false_northing", 0));
  return true;
}

}  // namespace ombros

#endif

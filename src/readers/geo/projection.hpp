#pragma once

#include <span>
#include <string>

#include "core/catchment.hpp"
#include "core/grid.hpp"
#include "core/setting.hpp"

namespace ombros {

/// From an EPSG code, a PROJ string or WKT; empty if the text is none of these.
[[nodiscard]] Crs crs_from_text(const std::string& text);
/// The same for a `crs` key, where an unknown text is an error.
[[nodiscard]] Crs crs_from_key(const Setting& key);
/// From the attributes of a CF grid-mapping variable.
[[nodiscard]] Crs crs_from_cf(const Attributes& attributes);

[[nodiscard]] Crs lon_lat_crs();
/// The WGS 84 UTM zone at the middle of some longitudes and latitudes.
[[nodiscard]] Crs utm_crs(std::span<const Point> lon_lat);

/// Whether x and y are longitude and latitude.
[[nodiscard]] bool is_geographic(const Crs& crs);
/// Whether points can be moved into and out of it.
[[nodiscard]] bool can_project(const Crs& crs);
[[nodiscard]] bool is_same_crs(const Crs& a, const Crs& b);

/// Restates a projection that counts in feet or km in metres, and returns the old unit's length.
double restate_in_metres(Crs& crs);

/// Moves points between projections; those with no image become NaN. `label` names their file.
void project(std::span<Point> points, const Crs& from, const Crs& to, const std::string& label);

/// The longitude moved by whole turns to within half a turn of `centre`.
[[nodiscard]] double longitude_near(double longitude, double centre);

}  // namespace ombros

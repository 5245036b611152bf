#include "export/cf_frame.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "readers/geo/projection.hpp"
#include "schema/groups.hpp"

namespace ombros::exports {

CfFrame::CfFrame(const Cut& cut, const GridLayout& layout, bool lon_lat) : layout_(layout) {
  const PlaceMap& map = cut.map();
  if (const Grid* grid = map.grid()) {
    add_axes(*grid, lon_lat);
  } else {
    add_sites(map.stations(), map.crs);
  }
  if (!map.crs.is_empty()) {
    Attributes& mapping = group_.add("crs", {}, std::vector<int32_t>{0}).attributes;
    mapping = map.crs.cf;
    mapping["long_name"] = map.crs.name;
    location_["grid_mapping"] = "crs";
  }
  const Provenance provenance = cut.ensemble().front().provenance();
  group_.attributes.merge(
      Attributes{{"Conventions", "CF-1.8"},
                 {"title", "Synthetic rainfall from ombros, method " + provenance.method},
                 {"source", "ombros " + provenance.version},
                 {"experiment", provenance.experiment},
                 {"input_checksums", provenance.checksums},
                 {"realization", int64_t{cut.realization()}}});
}

void CfFrame::add_axes(const Grid& grid, bool lon_lat) {
  add_grid(group_, grid);
  for (Array& axis : group_.arrays) {
    const bool is_x = axis.name == "x";
    auto& centres = std::get<std::vector<double>>(axis.values);
    if (is_x ? layout_.x_falls : layout_.y_falls) std::ranges::reverse(centres);
    if (layout_.unit_m != 1) {
      for (double& centre : centres) centre /= layout_.unit_m;
      axis.attributes["units"] = fmt::format("{:.12g} m", layout_.unit_m);
    }
    axis.attributes.erase("cell_size");
    if (lon_lat && grid.in_degrees) axis.name = axis.dimensions[0].name = is_x ? "lon" : "lat";
    dimensions_.push_back(axis.dimensions[0]);
  }
}

void CfFrame::add_sites(Stations sites, const Crs& crs) {
  // The centroids of catchments come without degrees.
  const auto lacks_degrees = [](const Station& site) { return std::isnan(site.lon_deg); };
  if (can_project(crs) && std::ranges::all_of(sites, lacks_degrees)) {
    std::vector<Point> points;
    for (const Station& site : sites) points.push_back({site.x, site.y});
    project(points, crs, lon_lat_crs(), "the sites");
    for (size_t i = 0; i < sites.size(); ++i) {
      sites[i].lon_deg = points[i].x;
      sites[i].lat_deg = points[i].y;
      if (is_geographic(crs)) sites[i].x = sites[i].y = kUnknown;
    }
  }
  add_stations(group_, sites);
  group_.attributes["featureType"] = "timeSeries";
  dimensions_ = {{"station", std::ssize(sites)}};
  location_["coordinates"] = group_.find("lon") != nullptr ? "lat lon station_id" : "station_id";
}

Array CfFrame::variable(std::string name, std::vector<Dimension> leading,
                        Attributes attributes) const {
  leading.insert(leading.end(), dimensions_.begin(), dimensions_.end());
  attributes.insert(location_.begin(), location_.end());
  return {std::move(name), std::move(leading), std::vector<float>{}, std::move(attributes)};
}

void CfFrame::orient(std::span<float> fields, int64_t rows) const {
  if (!layout_.x_falls && !layout_.y_falls) return;
  const int64_t nx = dimensions_.back().size;
  for (auto field = fields.begin(); field != fields.end(); field += rows * nx) {
    // Reversing a whole field turns both axes.
    if (layout_.y_falls) std::reverse(field, field + rows * nx);
    for (int64_t row = 0; row < rows && layout_.x_falls != layout_.y_falls; ++row) {
      std::reverse(field + row * nx, field + (row + 1) * nx);
    }
  }
}

}  // namespace ombros::exports

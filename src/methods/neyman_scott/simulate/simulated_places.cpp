#include "methods/neyman_scott/simulate/simulated_places.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "core/text.hpp"
#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/shared/area_means.hpp"

namespace ombros::neyman_scott {
namespace {

/// Gives each point in turn with its share in a stored value, and returns the number of points in
/// each catchment.
std::vector<size_t> visit_points(const OutputPlaces& places, const Field* elevation,
                                 Warnings& warnings,
                                 const std::function<void(const Station&, double)>& visit) {
  const Grid* grid = std::get_if<Grid>(&places.simulated);
  if (grid == nullptr) {
    for (Station station : std::get<Stations>(places.simulated)) {
      if (elevation != nullptr && std::isnan(station.elevation_m)) {
        station.elevation_m = elevation_near(*elevation, station.x, station.y);
      }
      visit(station, 1);
    }
    return {};
  }
  const auto visit_cell = [&](int64_t cell, double share) {
    Station centre{"", grid->x(cell % grid->nx), grid->y(cell / grid->nx)};
    if (elevation != nullptr) {
      centre.elevation_m = elevation_near(*elevation, centre.x, centre.y, grid->dx, grid->dy);
    }
    visit(centre, share);
  };
  std::vector<size_t> counts;
  if (places.catchments.empty()) {
    for (int64_t cell = 0; cell < grid->cells(); ++cell) visit_cell(cell, 1);
    return counts;
  }
  const AreaMeans means(places.catchments, *grid, {}, warnings);
  for (size_t catchment = 0; catchment < places.catchments.size(); ++catchment) {
    for (const CellShare& part : means.shares(catchment)) visit_cell(part.cell, part.share);
    counts.push_back(means.shares(catchment).size());
  }
  return counts;
}

/// Counts the places at which the interpolation has little to go on.
class ExtrapolatedPlaces {
 public:
  ExtrapolatedPlaces(const Model& model, const ParameterFields& fields)
      : model_(model), fields_(fields) {
    if (model.variant != Variant::nsrp) network_ = Region::around(model.gauge_points());
  }

  void note(const Station& place, const std::array<Site, kMonths>& sites) {
    if (std::ranges::any_of(sites, &Site::is_node)) return;
    without_elevation_ += fields_.uses_elevation() && std::isnan(place.elevation_m) ? 1 : 0;
    beyond_elevations_ += fields_.is_beyond_gauges(place.elevation_m) ? 1 : 0;
    const GroundPoint point = model_.on_ground(place);
    const double east = point.x_km - network_.west_km;
    const double north = point.y_km - network_.south_km;
    farthest_km_ = std::max(
        {farthest_km_, -east, east - network_.width_km, -north, north - network_.height_km});
  }

  void report(Warnings& warnings) const {
    constexpr double kFarKm = 50;
    if (without_elevation_ > 0) {
      warnings.add(fmt::format(
          "rain depends on elevation at these gauges, but the elevation of {} is unknown, so "
          "distance alone is used there; give inputs.elevation",
          count_text(without_elevation_, "simulated place")));
    }
    if (beyond_elevations_ > 0) {
      warnings.add(fmt::format(
          "the trend of rain with elevation is cut off at {} far above or below all gauges",
          count_text(beyond_elevations_, "simulated place")));
    }
    if (model_.gauges.size() > 1 && farthest_km_ > kFarKm) {
      warnings.add(fmt::format(
          "a simulated place lies {:.0f} km outside the gauges, whose climate need not hold there; "
          "check that all coordinates are in one projection",
          farthest_km_));
    }
  }

 private:
  const Model& model_;
  const ParameterFields& fields_;
  Region network_;
  int64_t without_elevation_ = 0;
  int64_t beyond_elevations_ = 0;
  double farthest_km_ = 0;
};

/// The cells of one axis whose centres may lie within `reach` of `centre`.
Footprint::Stretch cells_within(double centre, double reach, double first, double spacing,
                                int64_t count) {
  const auto index = [&](double at, double margin) {
    return static_cast<size_t>(
        std::clamp((at - first) / spacing + margin, 0.0, static_cast<double>(count)));
  };
  const size_t low = index(centre - reach, 0);
  return {low, index(centre + reach, 1.5) - low};
}

}  // namespace

Region SimulatedPlaces::region_of(const Model& model, const Places& places) {
  if (model.variant == Variant::nsrp) return {};
  std::vector<GroundPoint> points;
  for (const Station& gauge : model.gauges) {
    if (!std::isnan(gauge.x)) points.push_back(model.on_ground(gauge));
  }
  if (const Grid* grid = std::get_if<Grid>(&places)) {
    points.push_back(model.on_ground({"", grid->x0, grid->y0}));
    points.push_back(model.on_ground({"", grid->x(grid->nx - 1), grid->y(grid->ny - 1)}));
  } else {
    for (const Station& one : std::get<Stations>(places)) points.push_back(model.on_ground(one));
  }
  return Region::around(points);
}

SimulatedPlaces::SimulatedPlaces(const Model& model, const OutputPlaces& places,
                                 const Field* elevation, const StormSource& source,
                                 const Region& region, Warnings& warnings)
    : stored_places_(place_count(places.stored())), is_one_site_(model.variant == Variant::nsrp) {
  const ParameterFields fields(model);
  ExtrapolatedPlaces extrapolated(model, fields);

  const bool is_thinned = model.variant == Variant::nsar && model.activation == Activation::local;

  const auto add_point = [&](const Station& place, double share) {
    const GroundPoint point = model.on_ground(place);
    x_.push_back(is_one_site_ ? 0 : static_cast<float>(point.x_km - region.west_km));
    y_.push_back(is_one_site_ ? 0 : static_cast<float>(point.y_km - region.south_km));
    const std::array<Site, kMonths> sites = fields.at(place);
    extrapolated.note(place, sites);
    for (int m = 0; m < kMonths; ++m) {
      if (!model.months[m].storms.brings_rain()) continue;
      activity_[m].push_back(is_thinned ? static_cast<float>(sites[m].rho / source.peak_density(m))
                                        : 1);
      const double scale_mm_h = sites[m].intensity_mm_h / weibull_moment(sites[m].shape, 1);
      scale_[m].push_back(static_cast<float>(share * scale_mm_h));
      exponent_[m].push_back(static_cast<float>(1 / sites[m].shape));
    }
  };
  size_t first = 0;
  for (const size_t count : visit_points(places, elevation, warnings, add_point)) {
    const auto [west, east] = std::ranges::minmax(std::span(x_).subspan(first, count));
    areas_.push_back({first, count, west, east});
    first += count;
  }
  extrapolated.report(warnings);

  if (const Grid* grid = std::get_if<Grid>(&places.simulated); grid != nullptr && areas_.empty()) {
    grid_ = {x_.front(), y_.front(), grid->dx * model.km_per_unit.x, grid->dy * model.km_per_unit.y,
             grid->nx,   grid->ny};
  }
  const size_t padded = x_.size() + kPadding;
  x_.resize(padded);
  y_.resize(padded);
  for (int m = 0; m < kMonths; ++m) {
    if (scale_[m].empty()) continue;
    activity_[m].resize(padded);
    scale_[m].resize(padded);
    exponent_[m].resize(padded);
  }
}

Footprint SimulatedPlaces::new_footprint() const {
  return {{{0, stored_places_}}, std::vector<float>(stored_places_ + kPadding)};
}

PlaceArrays SimulatedPlaces::arrays(int month, size_t first) const {
  return {&x_[first], &y_[first], &activity_[month][first], &scale_[month][first],
          &exponent_[month][first]};
}

bool SimulatedPlaces::may_wet(const Disc& disc, int month) const {
  if (grid_) return true;
  if (areas_.empty()) return wets_any(disc, arrays(month, 0), stored_places_);
  return std::ranges::any_of(areas_, [&](const Area& area) {
    const float dx = disc.x - std::clamp(disc.x, area.west, area.east);
    const float dy = disc.y - std::clamp(disc.y, y_[area.first], y_[area.first + area.count - 1]);
    return dx * dx + dy * dy <= disc.radius * disc.radius;
  });
}

void SimulatedPlaces::find_footprint(const RainCell& cell, Footprint& footprint) const {
  if (grid_) return cover_grid(cell, footprint);
  if (areas_.empty()) {
    cover(cell.disc, cell.log_draw, arrays(cell.month, 0), stored_places_, footprint.mm_h.data());
  }
  for (size_t i = 0; i < areas_.size(); ++i) footprint.mm_h[i] = area_mean(areas_[i], cell);
}

// The rows rise, so what `cover` writes past the end of one stretch never spoils an earlier one.
void SimulatedPlaces::cover_grid(const RainCell& cell, Footprint& footprint) const {
  const Disc& disc = cell.disc;
  footprint.stretches.clear();
  const auto rows = cells_within(disc.y, disc.radius, grid_->y0, grid_->dy, grid_->ny);
  const auto columns = cells_within(disc.x, disc.radius, grid_->x0, grid_->dx, grid_->nx);
  const auto width = static_cast<size_t>(grid_->nx);
  const auto add_stretch = [&](size_t first, size_t count) {
    if (count == 0) return;
    cover(disc, cell.log_draw, arrays(cell.month, first), count, &footprint.mm_h[first]);
    footprint.stretches.push_back({first, count});
  };
  // One long loop is faster than many that each skip a few places.
  if (columns.count + 2 * kPadding >= width)
    return add_stretch(rows.first * width, rows.count * width);
  for (size_t row = rows.first; row < rows.first + rows.count; ++row) {
    add_stretch(row * width + columns.first, columns.count);
  }
}

float SimulatedPlaces::area_mean(const Area& area, const RainCell& cell) const {
  const Disc& disc = cell.disc;
  if (disc.x + disc.radius < area.west || disc.x - disc.radius > area.east) return 0;
  const std::span<const float> y = std::span(y_).subspan(area.first, area.count);
  const auto low = std::ranges::lower_bound(y, disc.y - disc.radius);
  const auto high = std::upper_bound(low, y.end(), disc.y + disc.radius);
  return covered_sum(disc, cell.log_draw, arrays(cell.month, area.first + (low - y.begin())),
                     high - low);
}

}  // namespace ombros::neyman_scott

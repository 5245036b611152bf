#include "methods/neyman_scott/simulate/simulated_places.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "core/text.hpp"
#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/shared/area_means.hpp"
#include "methods/shared/elevation.hpp"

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
        station.elevation_m = mean_elevation_m(*elevation, station.x, station.y);
      }
      visit(station, 1);
    }
    return {};
  }
  const auto visit_cell = [&](int64_t cell, double share) {
    Station centre{"", grid->x(cell % grid->nx), grid->y(cell / grid->nx)};
    if (elevation != nullptr) {
      centre.elevation_m = mean_elevation_m(*elevation, centre.x, centre.y, grid->dx, grid->dy);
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
    : stored_places_(place_count(places.stored())),
      is_one_site_(model.variant == Variant::nsrp),
      activity_(model.layers()),
      scale_(model.layers()),
      exponent_(model.layers()) {
  std::vector<ParameterFields> fields;
  fields.reserve(model.types.size());
  for (const StormType& type : model.types) fields.emplace_back(model, type);
  ExtrapolatedPlaces extrapolated(model, fields.front());

  const bool is_thinned = model.variant == Variant::nsar && model.activation == Activation::local;

  const auto add_point = [&](const Station& place, double share) {
    const GroundPoint point = model.on_ground(place);
    x_.push_back(is_one_site_ ? 0 : static_cast<float>(point.x_km - region.west_km));
    y_.push_back(is_one_site_ ? 0 : static_cast<float>(point.y_km - region.south_km));
    std::array<Site, kMonths> sites;
    for (int layer = 0; layer < model.layers(); ++layer) {
      if (layer % kMonths == 0) sites = fields[layer / kMonths].at(place);
      if (layer == 0) extrapolated.note(place, sites);
      if (!model.layer(layer).storms.brings_rain()) continue;
      const Site& site = sites[layer % kMonths];
      activity_[layer].push_back(
          is_thinned ? static_cast<float>(site.rho / source.peak_density(layer)) : 1);
      const double scale_mm_h = site.intensity_mm_h / weibull_moment(site.shape, 1);
      scale_[layer].push_back(static_cast<float>(share * scale_mm_h));
      exponent_[layer].push_back(static_cast<float>(1 / site.shape));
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
  for (auto* layers : {&activity_, &scale_, &exponent_}) {
    for (std::vector<float>& values : *layers) {
      if (!values.empty()) values.resize(padded);
    }
  }
}

Footprint SimulatedPlaces::new_footprint() const {
  size_t room = stored_places_;
  for (const Area& area : areas_) room = std::max(room, area.count);
  return {{{0, stored_places_}}, std::vector<float>(room + kPadding)};
}

PlaceArrays SimulatedPlaces::arrays(int layer, size_t first) const {
  return {&x_[first], &y_[first], &activity_[layer][first], &scale_[layer][first],
          &exponent_[layer][first]};
}

bool SimulatedPlaces::may_wet(const Disc& disc, int layer) const {
  if (grid_) return true;
  if (areas_.empty()) return wets_any(disc, arrays(layer, 0), stored_places_);
  return std::ranges::any_of(areas_, [&](const Area& area) {
    const float dx = disc.x - std::clamp(disc.x, area.west, area.east);
    const float dy = disc.y - std::clamp(disc.y, y_[area.first], y_[area.first + area.count - 1]);
    return dx * dx + dy * dy <= disc.radius * disc.radius;
  });
}

void SimulatedPlaces::find_footprint(const RainCell& cell, Footprint& footprint) const {
  if (grid_) return cover_grid(cell, footprint);
  if (areas_.empty()) {
    cover(cell.disc, cell.log_draw, arrays(cell.layer, 0), stored_places_, footprint.mm_h.data());
  }
  for (size_t i = 0; i < areas_.size(); ++i) {
    const auto [first, count] = rows_under(areas_[i], cell.disc);
    footprint.mm_h[i] =
        count == 0 ? 0 : covered_sum(cell.disc, cell.log_draw, arrays(cell.layer, first), count);
  }
}

void SimulatedPlaces::add_moving(const RainCell& cell, const Steps& steps,
                                 Footprint& footprint) const {
  const auto at_place = [&](size_t place) {
    return Steps{steps.edges_h, steps.count, steps.depths_mm + place, steps.stride};
  };
  for (size_t i = 0; i < areas_.size(); ++i) {
    add_moving_mean(areas_[i], cell, at_place(i), footprint.mm_h.data());
  }
  if (!areas_.empty()) return;
  find_footprint(cell, footprint);
  for (const auto& [first, count] : footprint.stretches) {
    add_passing(cell.passage, cell.gain, arrays(cell.layer, first), &footprint.mm_h[first], count,
                at_place(first));
  }
}

void SimulatedPlaces::add_moving_mean(const Area& area, const RainCell& cell, Steps steps,
                                      float* room) const {
  const auto [first, count] = rows_under(area, cell.disc);
  if (count == 0) return;
  // Only the steps in which the cell passes over these rows.
  const Passage& passage = cell.passage;
  const auto [x_low, x_high] = std::minmax({area.west * passage.per_x, area.east * passage.per_x});
  const auto [y_low, y_high] =
      std::minmax({y_[first] * passage.per_y, y_[first + count - 1] * passage.per_y});
  const float arrives_h = x_low + y_low + passage.at_corner;
  const float leaves_h = x_high + y_high + passage.at_corner + passage.duration_h;
  while (steps.count > 0 && steps.edges_h[steps.count - 1] >= leaves_h) --steps.count;
  for (; steps.count > 0 && steps.edges_h[1] <= arrives_h; --steps.count) {
    ++steps.edges_h;
    steps.depths_mm += steps.stride;
  }
  if (steps.count == 0) return;
  const PlaceArrays places = arrays(cell.layer, first);
  if (steps.edges_h[0] <= arrives_h && leaves_h <= steps.edges_h[1]) {
    *steps.depths_mm +=
        cell.gain * passage.duration_h * covered_sum(cell.disc, cell.log_draw, places, count);
    return;
  }
  cover(cell.disc, cell.log_draw, places, count, room);
  add_passing_sum(passage, cell.gain, places, room, count, steps);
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
    cover(disc, cell.log_draw, arrays(cell.layer, first), count, &footprint.mm_h[first]);
    footprint.stretches.push_back({first, count});
  };
  // One long loop is faster than many that each skip a few places.
  if (columns.count + 2 * kPadding >= width)
    return add_stretch(rows.first * width, rows.count * width);
  for (size_t row = rows.first; row < rows.first + rows.count; ++row) {
    add_stretch(row * width + columns.first, columns.count);
  }
}

Footprint::Stretch SimulatedPlaces::rows_under(const Area& area, const Disc& disc) const {
  if (disc.x + disc.radius < area.west || disc.x - disc.radius > area.east) return {};
  const std::span<const float> y = std::span(y_).subspan(area.first, area.count);
  const auto low = std::ranges::lower_bound(y, disc.y - disc.radius);
  const auto high = std::upper_bound(low, y.end(), disc.y + disc.radius);
  return {area.first + (low - y.begin()), static_cast<size_t>(high - low)};
}

}  // namespace ombros::neyman_scott

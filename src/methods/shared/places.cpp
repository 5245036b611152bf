#include "methods/shared/places.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/text.hpp"

namespace ombros {
namespace {

void demand_positions(const Experiment& experiment, const Stations& stations,
                      const std::string& key) {
  for (const Station& station : stations) {
    if (std::isfinite(station.x) && std::isfinite(station.y)) continue;
    experiment.fail(
        key, fmt::format("has no position for '{}'; give its x and y, or lon and lat", station.id));
  }
}

/// The smallest grid with edges on multiples of `cell_m` that holds every catchment.
Grid covering_grid(const Catchments& catchments, double cell_m) {
  constexpr double kFar = std::numeric_limits<double>::infinity();
  Point low{kFar, kFar};
  Point high{-kFar, -kFar};
  for (const Catchment& catchment : catchments) {
    for (const std::vector<Point>& ring : catchment.rings) {
      for (const Point& point : ring) {
        low = {std::min(low.x, point.x), std::min(low.y, point.y)};
        high = {std::max(high.x, point.x), std::max(high.y, point.y)};
      }
    }
  }
  const Point first{std::floor(low.x / cell_m), std::floor(low.y / cell_m)};
  const auto cells = [&](double end, double start) {
    return std::max<int64_t>(1, std::llround(std::ceil(end / cell_m) - start));
  };
  return {(first.x + 0.5) * cell_m, (first.y + 0.5) * cell_m, cell_m, cell_m,
          cells(high.x, first.x),   cells(high.y, first.y)};
}

Stations targets_and_withheld(const Experiment& experiment, Stations targets,
                              const Stations& gauges) {
  demand_positions(experiment, targets, "inputs.targets");
  for (const Station& gauge : gauges) {
    if (experiment.is_withheld(gauge.id) && find_station(targets, gauge.id) == nullptr) {
      targets.push_back(gauge);
    }
  }
  return targets;
}

void warn_of_unscored_gauges(const Experiment& experiment, const Stations& gauges,
                             const OutputPlaces& places, Warnings& warnings) {
  const Grid& grid = std::get<Grid>(places.simulated);
  std::vector<std::string> unscored;
  for (const Station& gauge : gauges) {
    const bool is_stored = places.catchments.empty() && grid.cell_at(gauge.x, gauge.y);
    if (experiment.is_withheld(gauge.id) && !is_stored) unscored.push_back(gauge.id);
  }
  if (unscored.empty()) return;
  warnings.add(fmt::format(
      "the store holds no rain at the withheld {}, so a report cannot score the model there; "
      "simulate at stations for that",
      list_text(unscored)));
}

}  // namespace

Stations locate_gauges(const Experiment& experiment, std::span<const std::string> gauges) {
  const auto* table = experiment.find<Stations>("stations");
  if (table == nullptr) {
    experiment.fail("inputs.stations",
                    "is needed to know where the gauges stand; give a table with id, x and y");
  }
  Stations located;
  std::vector<std::string> absent;
  for (const std::string& gauge : gauges) {
    if (const Station* station = find_station(*table, gauge)) {
      located.push_back(*station);
    } else {
      absent.push_back(gauge);
    }
  }
  if (!absent.empty()) {
    std::vector<std::string> ids;
    for (const Station& station : *table) ids.push_back(station.id);
    experiment.fail("inputs.stations",
                    fmt::format("has no row for {} (it lists {}); add one with the gauge's name as "
                                "its id, or name the gauge under exclude",
                                list_text(absent), list_text(ids)));
  }
  demand_positions(experiment, located, "inputs.stations");
  return located;
}

Places OutputPlaces::stored() const {
  if (catchments.empty()) return simulated;
  Stations stations;
  for (const Catchment& catchment : catchments) stations.push_back(catchment.as_station());
  return stations;
}

std::string OutputPlaces::text() const {
  const Grid* grid = std::get_if<Grid>(&simulated);
  if (grid == nullptr) return count_text(place_count(simulated), "station");
  if (catchments.empty()) return grid->text();
  return fmt::format("the means of {} over {}", count_text(std::ssize(catchments), "catchment"),
                     grid->text());
}

OutputPlaces choose_places(const Experiment& experiment, const Stations& gauges,
                           double catchment_cell_m, Warnings& warnings) {
  const auto* targets = experiment.find<Stations>("targets");
  const auto* catchments = experiment.find<Catchments>("catchments");
  if (!experiment.grid && catchments == nullptr) {
    return {targets != nullptr ? targets_and_withheld(experiment, *targets, gauges) : gauges};
  }
  if (targets != nullptr) {
    experiment.fail("inputs.targets",
                    fmt::format("has no effect beside {}; a run simulates at one kind of place, so "
                                "remove one of the two",
                                experiment.grid ? "grid" : "inputs.catchments"));
  }
  OutputPlaces places;
  if (catchments != nullptr) {
    if (catchments->empty()) experiment.fail("inputs.catchments", "holds no polygon; add one");
    places.catchments = *catchments;
  }
  places.simulated =
      experiment.grid ? *experiment.grid : covering_grid(places.catchments, catchment_cell_m);
  warn_of_unscored_gauges(experiment, gauges, places, warnings);
  return places;
}

std::vector<Point> points_of(const Places& places) {
  std::vector<Point> points;
  points.reserve(place_count(places));
  if (const Grid* grid = std::get_if<Grid>(&places)) {
    for (int64_t row = 0; row < grid->ny; ++row) {
      for (int64_t column = 0; column < grid->nx; ++column) {
        points.push_back({grid->x(column), grid->y(row)});
      }
    }
    return points;
  }
  for (const Station& station : std::get<Stations>(places)) {
    points.push_back({station.x, station.y});
  }
  return points;
}

Point metres_per_unit(const Experiment& experiment) {
  if (!experiment.grid) return {1, 1};
  const Grid& grid = *experiment.grid;
  return {grid.cell_width_m() / grid.dx, grid.cell_height_m() / grid.dy};
}

}  // namespace ombros

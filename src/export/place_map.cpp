#include "export/place_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/text.hpp"
#include "export/names.hpp"
#include "export/regrid.hpp"
#include "methods/shared/area_means.hpp"
#include "readers/geo/polygons.hpp"
#include "readers/geo/projection.hpp"
#include "readers/inputs/frame.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/tables.hpp"

namespace ombros::exports {
namespace {

/// NaN in the cells that never have a value in the first member, such as the sea.
std::vector<float> domain_of(const Ensemble& ensemble) {
  const int64_t cells = place_count(ensemble.places());
  std::vector<int64_t> unseen(cells);
  std::iota(unseen.begin(), unseen.end(), 0);
  const int64_t steps = ensemble.time().count;
  const int64_t piece = Ensemble::steps_in_piece(cells);
  for (int64_t first = 0; first < steps && !unseen.empty(); first += piece) {
    const std::vector<float> fields = ensemble.read_steps(first, std::min(piece, steps - first), 0);
    for (size_t at = 0; at < fields.size(); at += cells) {
      std::erase_if(unseen, [&](int64_t cell) { return !std::isnan(fields[at + cell]); });
    }
  }
  std::vector<float> domain(cells);
  for (const int64_t cell : unseen) domain[cell] = kMissing;
  return domain;
}

/// The indices of the sites that are named, in the order asked for; all if none is.
std::vector<int64_t> chosen_sites(const Stations& all, const std::vector<std::string>& given) {
  std::vector<std::string> ids(all.size());
  std::ranges::transform(all, ids.begin(), &Station::id);
  std::vector<int64_t> chosen(given.empty() ? all.size() : 0);
  std::iota(chosen.begin(), chosen.end(), 0);
  for (const std::string& list : given) {
    const bool is_one_name = std::ranges::count(ids, list) > 0;
    for (const std::string& name : is_one_name ? std::vector{list} : split_at_commas(list)) {
      const int64_t index = std::ranges::find(ids, name) - ids.begin();
      if (index == std::ssize(ids)) {
        throw InputError(fmt::format("--sites: there is no site {}; {}", in_quotes(name),
                                     suggestion(name, ids)));
      }
      if (std::ranges::count(chosen, index) > 0) {
        throw InputError(fmt::format("--sites names {} twice; name it once", in_quotes(name)));
      }
      chosen.push_back(index);
    }
  }
  return chosen;
}

PlaceMap some_stations(const Stations& all, const Request& request) {
  if (request.catchments || request.like) {
    throw InputError(fmt::format(
        "{} needs a store on a grid, but this one holds {}, which say nothing of the rain between "
        "them. Run the experiment again with `grid`{}",
        request.like ? "--like" : "--catchments", count_text(std::ssize(all), "point"),
        request.like ? "" : " and `inputs.catchments`, or choose points with --sites"));
  }
  if (request.sites.empty()) return {.places = all, .weights = std::vector<double>(all.size(), 1)};
  PlaceMap map;
  for (const int64_t index : chosen_sites(all, request.sites)) {
    std::get<Stations>(map.places).push_back(all[index]);
    map.add({{{index, 1}}}, 1);
  }
  return map;
}

Catchments read_catchments(Source& source, const Frame& frame) {
  Polygons polygons = read_polygons(source);
  if (const Setting* key = source.use("crs")) polygons.crs = crs_from_key(*key);
  source.refuse_unused_keys();
  if (frame.crs.is_empty() && is_geographic(polygons.crs)) {
    source.fail(
        "is in degrees, but the store names no projection; give polygons in the grid's own "
        "metres, or run the experiment again with `crs`");
  }
  place_catchments(polygons.catchments, polygons.crs, frame, source);
  return std::move(polygons.catchments);
}

PlaceMap catchment_means(const Frame& frame, std::span<const float> domain, const Request& request,
                         Warnings& warnings) {
  Source source(*request.catchments, {}, warnings);
  const Catchments all = read_catchments(source, frame);
  Stations centres(all.size());
  std::ranges::transform(all, centres.begin(), &Catchment::as_station);
  Catchments chosen;
  for (const int64_t index : chosen_sites(centres, request.sites)) chosen.push_back(all[index]);
  const AreaMeans means(chosen, *frame.grid, domain, warnings);
  PlaceMap map{.places = means.stations(), .files_read = {source.only_file().path}};
  for (size_t i = 0; i < chosen.size(); ++i) {
    const std::vector<CellShare>& shares = means.shares(i);
    map.add(shares, chosen[i].area() * ground_factor(*frame.grid, shares[shares.size() / 2].cell));
  }
  return map;
}

/// The cells in which the points of a station table lie.
PlaceMap cells_at_points(const Frame& frame, std::span<const float> domain, const Request& request,
                         Warnings& warnings) {
  if (request.sites.size() > 1 || !std::filesystem::exists(request.sites[0])) {
    throw InputError(
        fmt::format("--sites is {}, but the cells of a grid have no names; give one table of "
                    "points with the columns id, x and y (or lon and lat), or use --catchments",
                    list_text(request.sites)));
  }
  Source source(Setting::scalar(request.sites[0]), {}, warnings);
  Stations stations = read_stations(source, false);
  place_stations(locate_stations(stations, source, frame.crs), frame);
  PlaceMap map{.places = stations, .files_read = {source.only_file().path}};
  for (const Station& station : stations) {
    const std::optional<int64_t> cell = frame.grid->cell_at(station.x, station.y);
    if (!cell || std::isnan(domain[*cell])) {
      source.fail(fmt::format("{} lies in no cell with rain; the grid has {}. Move or remove it",
                              in_quotes(station.id), frame.grid->text()));
    }
    map.add({{{*cell, 1}}}, 1);
  }
  return map;
}

PlaceMap from_grid(const Ensemble& ensemble, const Frame& frame, const Request& request,
                   Warnings& warnings) {
  const std::vector<float> domain = domain_of(ensemble);
  if (request.like) return regridded(*frame.grid, frame.crs, domain, request, warnings);
  if (request.catchments) return catchment_means(frame, domain, request, warnings);
  if (!request.sites.empty()) return cells_at_points(frame, domain, request, warnings);
  PlaceMap map{.places = *frame.grid};
  for (int64_t cell = 0; cell < frame.grid->cells(); ++cell) {
    map.weights.push_back(std::isnan(domain[cell]) ? 0 : ground_factor(*frame.grid, cell));
  }
  return map;
}

}  // namespace

void PlaceMap::add(std::span<const CellShare> shares, double weight) {
  terms.insert(terms.end(), shares.begin(), shares.end());
  ends.push_back(terms.size());
  weights.push_back(shares.empty() ? 0 : weight);
}

PlaceMap PlaceMap::mean(int64_t stored_places) const {
  std::vector<double> sums = ends.empty() ? weights : std::vector<double>(stored_places);
  for (size_t place = 0, term = 0; place < ends.size(); ++place) {
    for (; term < ends[place]; ++term) sums[terms[term].cell] += weights[place] * terms[term].share;
  }
  std::vector<CellShare> shares;
  for (int64_t place = 0; place < stored_places; ++place) {
    if (sums[place] > 0) shares.push_back({place, sums[place]});
  }
  PlaceMap map{.places = Stations{{"mean"}}};
  map.add(shares, 1);
  return map;
}

void PlaceMap::apply(std::span<const float> stored, int64_t steps, float outside,
                     std::vector<float>& result) const {
  result.resize(steps * ends.size());
  float* next = result.data();
  for (int64_t step = 0; step < steps; ++step) {
    const float* field = &stored[step * (std::ssize(stored) / steps)];
    size_t term = 0;
    for (const size_t end : ends) {
      double sum = term == end ? outside : 0;
      for (; term < end; ++term) sum += terms[term].share * field[terms[term].cell];
      *next++ = static_cast<float>(sum);
    }
  }
}

double ground_factor(const Grid& grid, int64_t cell) {
  return grid.in_degrees ? std::cos(grid.y(cell / grid.nx) * std::numbers::pi / 180) : 1;
}

PlaceMap choose_places(const Ensemble& ensemble, const Request& request, Warnings& warnings) {
  const Crs crs = ensemble.front().crs();
  const Grid* grid = std::get_if<Grid>(&ensemble.places());
  PlaceMap map = grid != nullptr ? from_grid(ensemble, {crs, *grid}, request, warnings)
                                 : some_stations(std::get<Stations>(ensemble.places()), request);
  if (map.crs.is_empty()) map.crs = crs;
  const double total = std::accumulate(map.weights.begin(), map.weights.end(), 0.0);
  if (total == 0) throw InputError("the store has no value in any cell; check the run's warnings");
  for (double& weight : map.weights) weight /= total;
  return map;
}

}  // namespace ombros::exports

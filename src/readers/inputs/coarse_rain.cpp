#include "readers/inputs/coarse_rain.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/input_members.hpp"
#include "readers/geo/projection.hpp"
#include "schema/ensemble_text.hpp"
#include "store/changes.hpp"
#include "store/ensemble.hpp"

namespace ombros {
namespace {

void project_stations(Stations& stations, const Crs& from, const Crs& to,
                      const std::string& label) {
  std::vector<Point> points;
  for (const Station& station : stations) points.push_back({station.x, station.y});
  project(points, from, to, label);
  for (size_t i = 0; i < stations.size(); ++i) {
    stations[i].x = points[i].x;
    stations[i].y = points[i].y;
  }
}

Description describe_ensemble(const EnsembleOutline& shape, const std::string& label) {
  const TimeAxis& time = shape.outline.time;
  const int64_t members = std::ssize(shape.realizations);
  return {{fmt::format("{}: {}", label, ensemble_text(shape.outline, members))},
          fmt::format(
              R"({{"kind":"ensemble","realizations":{},"steps":{},"step_seconds":{},"places":{}}})",
              members, time.count, time.step, place_count(shape.outline.places))};
}

}  // namespace

std::optional<CoarseRain> CoarseRain::of_stores(Source& source) {
  if (!find_store(source.files().front().path)) return std::nullopt;
  std::vector<std::string> names;
  for (const SourceFile& file : source.files()) names.push_back(file.path.string());
  const auto stores = std::make_shared<const Ensemble>(names, false);
  const StoreReader& front = stores->front();
  CoarseRain rain{
      .shape = {front.outline(), front.crs()},
      .reader =
          [stores](const std::string& variable, int64_t member, const TimeAxis::Slice& steps) {
            return stores->read_steps(steps.first, steps.count, member, variable);
          },
      .groups = front.groups(),
      .identity = ensemble_checksum(front.provenance()),
      .warnings = stores->warnings()};
  for (int64_t member = 0; member < stores->size(); ++member) {
    rain.shape.realizations.push_back(stores->realization(member));
  }
  for (const std::string& text : stores->run_warnings()) {
    rain.warnings.push_back(fmt::format("from {}: {}", front.provenance().method, text));
  }
  return rain;
}

CoarseRain CoarseRain::of_grids(std::shared_ptr<const GridStack> stack, Crs crs) {
  const std::shared_ptr<const InputEnsemble> plain = InputEnsemble::of(std::move(stack));
  return {.shape = {plain->outline(), std::move(crs), plain->realizations()},
          .reader = [plain](const std::string&, int64_t,
                            const TimeAxis::Slice& steps) { return plain->rain_mm(0, steps); },
          .is_from_stores = false};
}

void settle_coarse_rain(Experiment& experiment, const std::string& key, CoarseRain rain) {
  Input& input = experiment.inputs.at(key);
  input.stack.reset();  // from here on it is read through the ensemble
  const Crs& crs = experiment.crs;
  const bool in_degrees = experiment.is_in_degrees();
  const std::string& label = input.label;
  EnsembleOutline& shape = rain.shape;
  const Grid* grid = std::get_if<Grid>(&shape.outline.places);
  const bool is_own_in_degrees = grid != nullptr ? grid->in_degrees : is_geographic(shape.crs);
  const Crs own = shape.crs.is_empty() && is_own_in_degrees ? lon_lat_crs() : shape.crs;
  const Crs wanted = crs.is_empty() && in_degrees ? lon_lat_crs() : crs;
  if ((own.is_empty() || wanted.is_empty()) && is_own_in_degrees != is_geographic(wanted)) {
    throw InputError(fmt::format(
        "{}: is in {}, and the other inputs are in {} of no known projection; name it, as in "
        "`crs: EPSG:32632`",
        label, is_own_in_degrees ? "degrees" : "metres", is_own_in_degrees ? "metres" : "degrees"));
  }
  const bool differs = !own.is_empty() && !wanted.is_empty() && !is_same_crs(own, wanted);
  if (differs && grid == nullptr) {
    project_stations(std::get<Stations>(shape.outline.places), own, wanted, label);
  }
  input.ensemble =
      std::make_shared<InputEnsemble>(shape.outline, shape.realizations, std::move(rain.reader));
  input.ensemble->is_from_stores = rain.is_from_stores;
  input.ensemble->groups = std::move(rain.groups);
  if (grid == nullptr || !(differs || grid->in_degrees)) return;
  input.ensemble->into_own_projection = [=, cells = *grid](std::span<Point> points) {
    if (differs) project(points, wanted, own, label);
    if (!cells.in_degrees) return;
    for (Point& point : points) point.x = longitude_near(point.x, cells.x(cells.nx / 2));
  };
}

std::optional<CoarseRain> read_stores(Experiment& experiment, const std::string& key,
                                      const std::filesystem::path& folder,
                                      const EnsembleOutline* unrun_link,
                                      std::vector<InputReport>& reports, Warnings& warnings) {
  const Setting& setting = experiment.file.at("inputs." + key);
  InputReport report{key};
  std::string& label = experiment.inputs[key].label;
  std::optional<CoarseRain> rain;
  if (unrun_link != nullptr) {
    rain = CoarseRain{*unrun_link};
    label = setting.text();
  } else {
    Source source(setting, folder, warnings);
    rain = CoarseRain::of_stores(source);
    if (!rain) return std::nullopt;
    source.refuse_unused_keys();
    label = source.label();
    for (const SourceFile& file : source.files()) report.files.push_back(file.path);
  }
  take_members(rain->shape.realizations, "inputs." + key, experiment);
  for (const std::string& text : rain->warnings) warnings.add(text);
  report.description = describe_ensemble(rain->shape, label);
  report.ensemble_checksum = rain->identity;
  reports.push_back(std::move(report));
  return rain;
}

}  // namespace ombros

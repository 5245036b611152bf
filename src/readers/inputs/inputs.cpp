#include "readers/inputs/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>

#include "readers/geo/polygons.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/elevation.hpp"
#include "readers/grids/rain_stack.hpp"
#include "readers/inputs/coarse_rain.hpp"
#include "readers/inputs/frame.hpp"
#include "readers/inputs/pending.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

namespace fs = std::filesystem;

/// The one input that a method refines, if it is an ensemble or grids.
struct PendingCoarseRain {
  std::string key;
  CoarseRain rain;
};

/// The projection of x and y in files that name none: the `crs` key, else one known already.
Crs experiment_crs(const Experiment& experiment) {
  const Setting* key = experiment.file.find("crs");
  return key != nullptr ? crs_from_key(*key) : experiment.crs;
}

/// Takes up the projection of a stored model, which `crs` and the grids must agree with.
void follow_model(const Experiment& experiment, const Crs& fallback, Frame& frame) {
  if (experiment.crs.is_empty()) return;
  const auto demand = [&](const Crs& crs, const char* key) {
    if (crs.is_empty() || is_same_crs(crs, experiment.crs)) return;
    experiment.fail(key, fmt::format("is in {}, but the model was fitted in {}; use that one",
                                     crs.name, experiment.crs.name));
  };
  demand(fallback, "crs");
  demand(frame.crs, experiment.file.find("grid") != nullptr ? "grid" : "inputs");
  frame.crs = experiment.crs;
}

/// Removes the gauges in `exclude` from every table, and checks the names in `withhold`.
void drop_gauges(Experiment& experiment, std::list<Pending>& all) {
  const auto names_under = [&](const char* key, bool counts_stations) {
    const Setting* setting = experiment.file.find(key);
    if (setting == nullptr) return std::vector<std::string>{};
    std::vector<std::string> known;
    for (const Pending& one : all) {
      if (one.kind == InputKind::gauges) {
        for (const Series& gauge : std::get<SeriesTable>(one.input->data).columns)
          known.push_back(gauge.name);
      } else if (one.kind == InputKind::station_totals ||
                 (counts_stations && one.kind == InputKind::stations)) {
        for (const Station& station : std::get<Stations>(one.input->data))
          known.push_back(station.id);
      }
    }
    for (const std::string& name : setting->texts()) {
      if (std::ranges::find(known, name) != known.end()) continue;
      setting->fail(fmt::format("names {}, which is no gauge in use; {}", in_quotes(name),
                                suggestion(name, known)));
    }
    return setting->texts();
  };
  const std::vector<std::string> excluded = names_under("exclude", true);
  const auto is_excluded = [&](const std::string& id) {
    return std::ranges::count(excluded, id) > 0;
  };
  for (Pending& one : all) {
    bool is_emptied = false;
    if (auto* stations = std::get_if<Stations>(&one.input->data)) {
      std::erase_if(*stations, [&](const Station& station) { return is_excluded(station.id); });
      is_emptied = stations->empty();
    } else if (one.kind == InputKind::gauges) {
      auto& gauges = std::get<SeriesTable>(one.input->data).columns;
      std::erase_if(gauges, [&](const Series& gauge) { return is_excluded(gauge.name); });
      is_emptied = gauges.empty();
    }
    if (is_emptied)
      experiment.fail("exclude", "leaves no gauge in " + one.source.label() + "; keep one");
  }
  experiment.withhold = names_under("withhold", false);
}

/// The frame of the first rain grid, which all others and the experiment's `grid` must share.
Frame grid_frame(const std::list<Pending>& all, Frame asked, const Experiment& experiment) {
  Frame frame;
  const auto differs = [&](const Crs& crs) {
    return !crs.is_empty() && !frame.crs.is_empty() && !is_same_crs(crs, frame.crs);
  };
  for (const Pending& one : all) {
    if (!one.input->stack || one.keeps_projection) continue;
    if (differs(one.crs)) {
      one.source.fail(fmt::format("is in {}, but the rain is in {}; bring both onto one grid",
                                  one.crs.name, frame.crs.name));
    }
    if (!frame.grid) frame = {one.crs, one.input->stack->grid()};
  }
  if (differs(asked.crs)) {
    experiment.fail("grid",
                    fmt::format("is in {}, but the rain is in {}; give it in the rain's projection",
                                asked.crs.name, frame.crs.name));
  }
  if (frame.crs.is_empty()) frame.crs = asked.crs;
  if (!frame.grid) frame.grid = asked.grid;
  return frame;
}

/// Brings stations, elevation and catchments into one frame, and names it if it has no name yet.
void place(std::list<Pending>& all, Frame& frame, const Crs& fallback, const Crs& inherited) {
  std::vector<UnplacedStations> tables;
  std::vector<Crs> offers{fallback, inherited};
  std::optional<Grid> rain_grid;
  for (Pending& one : all) {
    if (one.input->stack && !one.keeps_projection && !rain_grid)
      rain_grid = one.input->stack->grid();
    if (auto* stations = std::get_if<Stations>(&one.input->data)) {
      tables.push_back(locate_stations(*stations, one.source, fallback));
      offers.push_back(tables.back().crs);
    }
  }
  bool has_degrees = false;
  for (const Pending& one : all) {
    offers.push_back(one.crs);
    has_degrees = has_degrees || is_geographic(one.crs);
  }
  has_degrees = has_degrees || is_geographic(inherited);
  const bool was_named = !frame.crs.is_empty();
  choose_projection(frame, tables, offers, has_degrees);
  if (!was_named) restate_in_metres(frame.crs);
  for (const UnplacedStations& table : tables) place_stations(table, frame);
  for (Pending& one : all) {
    if (one.raster) {
      if (one.raster->grid.in_degrees && frame.crs.is_empty()) {
        one.source.fail(
            "is in degrees, but the projection of the other x and y is not known; "
            "name it, as in `crs: EPSG:32632`");
      }
      one.input->data = read_elevation(*one.raster, one.source, frame.crs, rain_grid);
    } else if (auto* catchments = std::get_if<Catchments>(&one.input->data)) {
      place_catchments(*catchments, one.crs, frame, one.source);
    }
  }
}

bool refines_rain(const std::vector<InputSpec>& specs) {
  return std::ranges::count(specs, InputKind::coarse_rain, &InputSpec::kind) > 0;
}

std::vector<fs::path> files_of(const Source& source) {
  std::vector<fs::path> files;
  for (const SourceFile& file : source.files()) {
    if (!files.empty() && files.back() == file.path) continue;  // one archive
    files.push_back(file.path);
    for (fs::path& other : companions(file.path)) files.push_back(std::move(other));
  }
  return files;
}

}  // namespace

std::vector<InputReport> read_inputs(Experiment& experiment, const std::vector<InputSpec>& specs,
                                     const fs::path& folder, bool describe, Warnings& warnings,
                                     const EnsembleOutline* unrun_link) {
  const Crs fallback = experiment_crs(experiment);
  std::vector<InputReport> reports;
  std::optional<PendingCoarseRain> coarse;
  std::list<Pending> all;
  for (const InputSpec& spec : specs) {
    const Setting* setting = experiment.file.find("inputs." + spec.key);
    if (setting == nullptr) continue;
    Input& input = experiment.inputs[spec.key];
    if (!spec.keyword.empty() && setting->is_scalar() && setting->value == spec.keyword) {
      input = {spec.keyword, Keyword{}};
      continue;
    }
    if (spec.kind == InputKind::coarse_rain) {
      if (auto stores = read_stores(experiment, spec.key, folder, unrun_link, reports, warnings)) {
        coarse = {spec.key, std::move(*stores)};
        continue;
      }
    }
    all.push_back({spec.key, spec.kind, Source(*setting, folder, warnings), &input});
    read_data(all.back(), fallback);
    // A method that refines rain learns from its other grids, which may then lie elsewhere.
    all.back().keeps_projection = spec.kind == InputKind::coarse_rain ||
                                  (refines_rain(specs) && experiment.file.find("grid") != nullptr);
    if (spec.kind == InputKind::coarse_rain && input.stack) {
      coarse = {spec.key, CoarseRain::of_grids(input.stack, all.back().crs)};
    }
  }
  drop_gauges(experiment, all);

  const Setting* grid = experiment.file.find("grid");
  const Frame asked = grid != nullptr ? read_grid(*grid, folder, fallback, warnings) : Frame{};
  Frame frame = grid_frame(all, asked, experiment);
  follow_model(experiment, fallback, frame);
  const Crs inherited = coarse ? coarse->rain.shape.crs : Crs{};
  place(all, frame, fallback, inherited);
  if (frame.crs.is_empty() && !frame.grid) frame.crs = inherited;
  if (frame.grid && !fallback.is_empty() && !is_geographic(fallback) &&
      !is_same_crs(fallback, frame.crs)) {
    warnings.add(
        fmt::format("`crs` is {}, but the grid is in {}; other x and y are projected onto the "
                    "grid, and the result is in its projection",
                    fallback.name, frame.crs.name));
  }
  experiment.grid = asked.grid;
  experiment.crs = frame.crs;

  for (Pending& one : all) {
    examine(one);
    InputReport& report = reports.emplace_back(InputReport{one.key, files_of(one.source)});
    if (describe) report.description = description_of(one, frame.crs);
  }
  if (coarse) settle_coarse_rain(experiment, coarse->key, std::move(coarse->rain));
  return reports;
}

void open_stacks(Experiment& experiment, const std::vector<InputSpec>& specs,
                 const fs::path& folder) {
  Warnings given_by_rank_0;
  std::optional<PendingCoarseRain> coarse;
  for (auto& [key, input] : experiment.inputs) {
    if (!std::holds_alternative<std::monostate>(input.data) || input.stack) continue;
    Source source(experiment.file.at("inputs." + key), folder, given_by_rank_0);
    const auto spec = std::ranges::find(specs, key, &InputSpec::key);
    const bool is_coarse = spec != specs.end() && spec->kind == InputKind::coarse_rain;
    if (auto stores = is_coarse ? CoarseRain::of_stores(source) : std::nullopt) {
      coarse = {key, std::move(*stores)};
      continue;
    }
    const RainStack opened = open_rain_stack(source, experiment_crs(experiment));
    input.stack = opened.stack;
    if (is_coarse) coarse = {key, CoarseRain::of_grids(opened.stack, opened.crs)};
  }
  if (coarse) settle_coarse_rain(experiment, coarse->key, std::move(coarse->rain));
}

}  // namespace ombros

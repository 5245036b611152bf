#include "readers/inputs/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <list>

#include "readers/geo/polygons.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/elevation.hpp"
#include "readers/grids/rain_stack.hpp"
#include "readers/inputs/coarse_rain.hpp"
#include "readers/inputs/describe.hpp"
#include "readers/inputs/frame.hpp"
#include "readers/inputs/plausibility.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/tables.hpp"

namespace ombros {
namespace {

namespace fs = std::filesystem;

/// An input between its reading and its placing in the experiment's frame.
struct Pending {
  std::string key;
  InputKind kind;
  Source source;
  Input* input;
  Crs crs;                       ///< of its own coordinates
  std::optional<Raster> raster;  ///< elevation, which is read once the frame is known
  bool is_one_scan = false;
  std::vector<Summary> summaries;  ///< of its gauges
  bool keeps_projection = false;   ///< its grid does not set the experiment's
};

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

void read(Pending& one, const Crs& fallback) {
  Source& source = one.source;
  Input& input = *one.input;
  input.label = source.label();
  if (one.kind == InputKind::gauges_or_grids || one.kind == InputKind::coarse_rain) {
    one.kind = holds_grids(source.files().front()) ? InputKind::rain_grids : InputKind::gauges;
  }
  switch (one.kind) {
    case InputKind::gauges_or_grids:
    case InputKind::coarse_rain:
    case InputKind::gauge_records:
    case InputKind::gauges:
      input.data = read_gauges(source);
      break;
    case InputKind::weather:
      input.data = read_weather(source);
      break;
    case InputKind::series:
    case InputKind::motion:
      input.data = read_series(source);
      break;
    case InputKind::stations:
    case InputKind::station_totals:
      input.data = read_stations(source, one.kind == InputKind::station_totals);
      break;
    case InputKind::numbers:
    case InputKind::design_depths:
      input.data = read_numbers(source);
      break;
    case InputKind::rain_grids: {
      RainStack opened = open_rain_stack(source, fallback);
      input.stack = std::move(opened.stack);
      one.crs = std::move(opened.crs);
      one.is_one_scan = opened.is_one_scan;
      break;
    }
    case InputKind::elevation:
      one.raster = open_elevation(source, fallback);
      one.crs = one.raster->crs;
      break;
    case InputKind::catchments: {
      Polygons polygons = read_polygons(source);
      const Setting* key = source.use("crs");
      one.crs = key != nullptr            ? crs_from_key(*key)
                : polygons.crs.is_empty() ? fallback
                                          : polygons.crs;
      input.data = std::move(polygons.catchments);
      break;
    }
  }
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

void finish(Pending& one) {
  one.source.refuse_unused_keys();
  if (one.kind != InputKind::gauges) return;
  const auto& table = std::get<SeriesTable>(one.input->data);
  one.summaries = summarise(table);
  warn_of_faults(table, one.summaries, one.source);
}

Description description_of(Pending& one, const Crs& crs) {
  const auto& data = one.input->data;
  switch (one.kind) {
    case InputKind::gauges_or_grids:
    case InputKind::coarse_rain:
    case InputKind::gauge_records:
    case InputKind::gauges:
      return describe_gauges(std::get<SeriesTable>(data), one.summaries, one.source);
    case InputKind::series:
    case InputKind::weather:
    case InputKind::motion:
      return describe_series(std::get<SeriesTable>(data), one.source);
    case InputKind::stations:
    case InputKind::station_totals:
      return describe_stations(std::get<Stations>(data), crs, one.source);
    case InputKind::numbers:
    case InputKind::design_depths:
      return describe_numbers(std::get<NumberTable>(data), one.source);
    case InputKind::rain_grids:
      return describe_stack(*one.input->stack, crs, one.is_one_scan, one.source);
    case InputKind::elevation:
      return describe_field(std::get<Field>(data), crs, one.source);
    case InputKind::catchments:
      return describe_catchments(std::get<Catchments>(data), crs, one.source);
  }
  return {};
}

InputKind guess_kind(Source& source) {
  const SourceFile& file = source.files().front();
  if (holds_grids(file)) {
    const Raster raster = open_raster(file, source.use("variable"), Quantity::any);
    const Setting* key = source.use("units");
    const std::string units = key != nullptr ? key->text() : raster.units;
    const bool is_rain =
        raster.quantity == Quantity::rain || raster.count > 1 || source.files().size() > 1 ||
        source.has("interval") ||
        (units != "m" && raster.quantity != Quantity::elevation && parse_rain_unit(units));
    return is_rain ? InputKind::rain_grids : InputKind::elevation;
  }
  if (holds_polygons(file)) return InputKind::catchments;
  switch (guess_table_kind(source)) {
    case TableKind::gauges:
      return InputKind::gauges;
    case TableKind::series:
      return InputKind::series;
    case TableKind::stations:
      return InputKind::stations;
    case TableKind::station_totals:
      return InputKind::station_totals;
    case TableKind::numbers:
      break;
  }
  return InputKind::numbers;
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
    read(all.back(), fallback);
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
    finish(one);
    InputReport& report = reports.emplace_back(InputReport{one.key});
    for (const SourceFile& file : one.source.files()) {
      if (!report.files.empty() && report.files.back() == file.path) continue;  // one archive
      report.files.push_back(file.path);
      for (fs::path& other : companions(file.path)) report.files.push_back(std::move(other));
    }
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

Description describe_input(const Setting& source, Warnings& warnings) {
  Warnings ignored;
  Source trial(source, {}, ignored);
  Input input;
  Pending one{"", guess_kind(trial), Source(source, {}, warnings), &input};
  read(one, {});
  if (one.raster) input.data = read_elevation(*one.raster, one.source, one.crs, std::nullopt);
  if (auto* stations = std::get_if<Stations>(&input.data)) {
    one.crs = locate_stations(*stations, one.source, {}).crs;
  }
  finish(one);
  return description_of(one, one.crs);
}

}  // namespace ombros

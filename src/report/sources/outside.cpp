#include "report/sources/outside.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/grid_stack.hpp"
#include "core/text.hpp"
#include "core/yaml/yaml.hpp"
#include "readers/inputs/inputs.hpp"
#include "report/sources/report_input.hpp"
#include "schema/downscaling.hpp"

namespace ombros::report {
namespace {

namespace fs = std::filesystem;

const std::vector<InputSpec> kInputs{{"rain", InputKind::gauges_or_grids},
                                     {"hourly", InputKind::gauges},
                                     {"gauges", InputKind::station_totals},
                                     {"stations", InputKind::stations}};

[[noreturn]] void refuse(const std::string& name, const std::string& complaint) {
  throw InputError(fmt::format("--observed {}: {}", name, complaint));
}

/// The file as an experiment that has nothing but inputs, and perhaps `period` and `crs`.
Setting settings_of(const fs::path& file, const Ensemble& ensemble) {
  Setting root;
  if (file.extension() != ".yaml" && file.extension() != ".yml") {
    const bool wants_totals = ensemble.time().count == 1 &&
                              ensemble.traits().structure == Traits::Structure::fields &&
                              ensemble.traits().origin == Traits::Origin::rain_that_fell;
    root.set(wants_totals ? "inputs.gauges" : "inputs.rain",
             Setting::scalar(file.filename().string()));
    Setting& input = root.children.front().children.front();
    input.path = "--observed";
    return root;
  }
  root = read_yaml(file);
  std::vector<std::string> keys{"period", "crs"};
  std::vector<std::string> input_keys;
  input_keys.reserve(kInputs.size());
  for (const InputSpec& spec : kInputs) input_keys.push_back(spec.key);
  if (const Setting* inputs = root.find("inputs")) {
    inputs->allow_keys(input_keys);
    keys.emplace_back("inputs");
    root.allow_keys(keys);
    return root;
  }
  keys.insert(keys.end(), input_keys.begin(), input_keys.end());
  root.allow_keys(keys);
  Setting inputs = root;
  inputs.key = "inputs";
  root.children.push_back(std::move(inputs));
  return root;
}

Window window_of(const Setting* period) {
  if (period == nullptr) return {};
  period->allow_keys({"start", "end"});
  Window window;
  if (const Setting* start = period->find("start")) window.start = start->stamp().instant;
  if (const Setting* end = period->find("end")) {
    window.end = end->stamp().instant + (end->stamp().is_date ? kDay : 0);
  }
  return window;
}

/// Totals as a record of the ensemble's one step.
SeriesTable table_of(const Stations& totals, const std::string& name, const Ensemble& ensemble) {
  if (ensemble.time().count != 1) {
    refuse(name, "has totals, but the ensemble has several steps; give rain and stations instead");
  }
  SeriesTable table{ensemble.time()};
  for (const Station& gauge : totals) {
    table.columns.push_back({gauge.id, {static_cast<float>(gauge.rain_mm)}});
  }
  return table;
}

/// Gives each column its station, and drops those at which nothing was simulated.
class GaugeMatcher {
 public:
  GaugeMatcher(const Outside& outside, const Ensemble& ensemble, const Stations* located,
               const std::optional<ObservedGauges>& trained, Warnings& warnings)
      : outside_(outside),
        places_(ensemble.places()),
        located_(located),
        trained_(trained),
        warnings_(warnings) {}

  [[nodiscard]] ObservedGauges match(SeriesTable table) const {
    const auto* stations = std::get_if<Stations>(&places_);
    if (stations != nullptr && stations->size() == 1 && table.columns.size() == 1) {
      table.columns[0].name = stations->front().id;  // one series, whatever its header says
    }
    ObservedGauges gauges{{table.time}, {}, {}, outside_.period.resolve(table.time.span())};
    if (outside_.period.is_given() && table.time.inside(gauges.training).count == 0) {
      refuse(outside_.name, "its period lies outside the data, which cover " +
                                span_text(table.time.span()) + "; change it");
    }
    std::vector<std::string> unplaced;
    for (Series& column : table.columns) {
      const Station station = station_of(column.name);
      if (!place_of(places_, station)) {
        unplaced.push_back(column.name);
        continue;
      }
      if (!was_trained_on(column.name)) gauges.withheld.push_back(column.name);
      gauges.stations.push_back(station);
      gauges.rain.columns.push_back(std::move(column));
    }
    complain_of(unplaced, gauges.stations.empty());
    warn_of_overlap(gauges);
    return gauges;
  }

 private:
  [[nodiscard]] Station station_of(const std::string& id) const {
    for (const Stations* table : {located_, trained_ ? &trained_->stations : nullptr}) {
      if (table != nullptr && find_station(*table, id) != nullptr) return *find_station(*table, id);
    }
    return {id};
  }

  [[nodiscard]] bool was_trained_on(const std::string& id) const {
    return trained_ && trained_->rain.find(id) != nullptr &&
           std::ranges::count(trained_->withheld, id) == 0;
  }

  void complain_of(const std::vector<std::string>& unplaced, bool are_all) const {
    if (unplaced.empty()) return;
    const std::string complaint =
        fmt::format("nothing was simulated at {}; {}", list_text(unplaced),
                    std::holds_alternative<Grid>(places_)
                        ? "a gauge needs a position on the grid, from stations in a YAML file"
                        : "a gauge needs the name or the position of one of the store's sites");
    if (are_all) refuse(outside_.name, complaint);
    warnings_.add(fmt::format("{}: {}", outside_.name, complaint));
  }

  void warn_of_overlap(const ObservedGauges& gauges) const {
    if (!trained_ || gauges.withheld.size() == gauges.stations.size()) return;
    const Span shared{std::max(gauges.training.start, trained_->training.start),
                      std::min(gauges.training.end, trained_->training.end)};
    if (shared.end <= shared.start) return;
    warnings_.add(
        fmt::format("{} covers {}, from which the model learnt, so this is not an independent test",
                    outside_.name, span_text(shared)));
  }

  const Outside& outside_;
  const Places& places_;
  const Stations* located_;
  const std::optional<ObservedGauges>& trained_;
  Warnings& warnings_;
};

void check_grids(const Outside& outside, const Ensemble& ensemble) {
  const Grid* grid = std::get_if<Grid>(&ensemble.places());
  const bool are_generated = ensemble.traits().origin == Traits::Origin::new_weather ||
                             ensemble.front().has(kDownscalingGroup);
  if (grid == nullptr || ensemble.traits().structure != Traits::Structure::fields ||
      !are_generated) {
    refuse(outside.name, "holds grids, which only generated fields are compared with; give gauges");
  }
  if (!grid->matches(outside.grids->grid())) {
    refuse(outside.name, fmt::format("has {}, but the ensemble has {}; bring it onto that grid",
                                     outside.grids->grid().text(), grid->text()));
  }
  const TimeAxis& time = outside.grids->time();
  if (time.step != ensemble.time().step) {
    refuse(outside.name,
           fmt::format("has steps of {0}, but the ensemble has {1}; in a YAML file, "
                       "`rain: {{path: FILE, step: {1}}}` sums finer steps",
                       duration_text(time.step), duration_text(ensemble.time().step)));
  }
  if (time.inside(outside.period.resolve(time.span())).count == 0) {
    refuse(outside.name, "its period lies outside the data, which cover " + span_text(time.span()) +
                             "; change it");
  }
}

}  // namespace

Outside read_outside(const fs::path& file, const Ensemble& ensemble,
                     const std::optional<ObservedGauges>& trained, Warnings& warnings) {
  if (!fs::exists(file)) refuse(file.string(), "there is no such file; check the path");
  Experiment experiment;
  experiment.file = settings_of(file, ensemble);
  experiment.crs = ensemble.front().crs();
  read_inputs(experiment, kInputs, file.parent_path(), false, warnings);

  Outside outside{file.filename().string(),
                  {},
                  experiment.find_stack("rain"),
                  window_of(experiment.file.find("period"))};
  if (outside.grids) check_grids(outside, ensemble);
  const auto* totals = experiment.find<Stations>("gauges");
  const GaugeMatcher matcher(outside, ensemble,
                             totals != nullptr ? totals : experiment.find<Stations>("stations"),
                             trained, warnings);
  if (totals != nullptr) {
    if (experiment.inputs.size() > 1) refuse(outside.name, "has gauges and more; keep one source");
    outside.gauges[""] = matcher.match(table_of(*totals, outside.name, ensemble));
  }
  for (const auto& [key, prefix] : {std::pair{"rain", ""}, {"hourly", "hourly_"}}) {
    if (const auto* table = experiment.find<SeriesTable>(key)) {
      outside.gauges[prefix] = matcher.match(*table);
    }
  }
  if (!outside.grids && !outside.gauges.contains("")) {
    refuse(outside.name, "names no rain; add a line such as `rain: later-years.csv`");
  }
  return outside;
}

}  // namespace ombros::report

#include "api/call.hpp"

#include <algorithm>
#include <set>

#include "core/grid_stack.hpp"
#include "core/yaml/yaml.hpp"
#include "experiment/keys/keys.hpp"
#include "experiment/keys/settings.hpp"
#include "methods/in_memory.hpp"
#include "methods/table/method_table.hpp"

namespace ombros::api {
namespace {

bool is_rain(const std::vector<float>& depths_mm) {
  return std::ranges::none_of(depths_mm, [](float mm) { return mm < 0 || std::isinf(mm); });
}

void add_numbers(const Group& group, const std::string& prefix, Ensemble& ensemble) {
  for (const Array& array : group.arrays) {
    if (prefix.empty() && array.name == "precipitation") continue;
    std::visit(
        [&]<typename T>(const std::vector<T>& values) {
          if constexpr (std::is_arithmetic_v<T>) {
            ensemble.variables[prefix + array.name].assign(values.begin(), values.end());
          }
        },
        array.values);
  }
}

}  // namespace

Call::Call(const std::string& method, const Settings& settings)
    : entry_(find_method(method_table(), Setting::scalar(method))), threads_(settings.threads) {
  Setting root = parse_yaml(settings.yaml, "settings");
  root.allow_keys({"seed", "realizations", "first_realization", "training", "period", "step",
                   "parameters", "options"});
  experiment_ = read_settings(std::move(root), entry_);
  demand(threads_ >= 1 && threads_ <= 1024, "threads", "must be from 1 to 1024");
}

void Call::demand(bool holds, const std::string& key, const char* complaint) const {
  if (!holds) experiment_.fail(key, complaint);
}

Input& Call::new_input(const std::string& key) {
  experiment_.file.set("inputs." + key, Setting::scalar(key));
  return experiment_.inputs[key];
}

ombros::Grid Call::checked(const std::string& key, const Grid& grid) const {
  demand(grid.nx > 0 && grid.ny > 0 && grid.dx_m > 0 && grid.dy_m > 0 &&
             std::isfinite(grid.x0_m + grid.y0_m + grid.dx_m + grid.dy_m),
         key, "needs a grid with positive nx, ny, dx_m and dy_m");
  return {grid.x0_m, grid.y0_m, grid.dx_m, grid.dy_m, grid.nx, grid.ny};
}

void Call::add(const std::string& key, const Table& table) {
  demand(!table.columns.empty() && !table.columns[0].empty() && table.step_s > 0, key,
         "needs values and a positive step");
  demand(std::set(table.names.begin(), table.names.end()).size() == table.columns.size() &&
             table.names.size() == table.columns.size(),
         key, "needs one name for each column, and no name twice");
  const bool holds_rain =
      std::ranges::find(entry_.inputs, key, &InputSpec::key)->kind != InputKind::series;
  SeriesTable series{{table.start_s, table.step_s, std::ssize(table.columns[0])}};
  for (size_t i = 0; i < table.columns.size(); ++i) {
    demand(std::ssize(table.columns[i]) == series.time.count, key, "has columns of unequal length");
    demand(!holds_rain || is_rain(table.columns[i]), key, "has negative or infinite rain");
    series.columns.push_back({table.names[i], table.columns[i]});
  }
  new_input(key).data = std::move(series);
}

void Call::add(const std::string& key, const std::vector<Station>& stations) {
  if (stations.empty()) return;
  Stations located;
  for (const Station& station : stations) {
    demand(std::isfinite(station.x_m + station.y_m), key, "has a station without x_m and y_m");
    demand(find_station(located, station.id) == nullptr, key, "has an id twice");
    located.push_back({station.id, station.x_m, station.y_m, station.elevation_m});
  }
  new_input(key).data = std::move(located);
}

void Call::add(const std::string& key, const Relief& relief) {
  Field field{checked(key, relief.grid), relief.elevation_m};
  demand(std::ssize(field.values) == field.grid.cells(), key, "needs a value for each cell");
  new_input(key).data = std::move(field);
}

void Call::add(const std::string& key, const RainFields& fields) {
  const ombros::Grid grid = checked(key, fields.grid);
  const std::vector<int64_t>& starts = fields.starts_s;
  demand(!starts.empty() && std::ssize(fields.rain_mm) == std::ssize(starts) * grid.cells(), key,
         "needs a value for each cell of each field");
  const auto overlap = [&](int64_t a, int64_t b) { return b - a < fields.step_s; };
  demand(fields.step_s > 0 && std::ranges::adjacent_find(starts, overlap) == starts.end(), key,
         "needs a positive step, and starts that rise by a step or more");
  demand(is_rain(fields.rain_mm), key, "has negative or infinite rain");
  new_input(key).stack = std::make_shared<GridStack>(
      grid, TimeAxis::from_starts(starts, fields.step_s), fields.rain_mm);
}

void Call::add(const std::string& key, const Grid& grid) {
  experiment_.file.set(key, Setting::scalar(key));
  experiment_.grid = checked(key, grid);
}

Ensemble Call::run() const {
  const MemoryEnsemble made = run_in_memory(entry_, experiment_, threads_);
  const Layout& layout = made.layout;
  Ensemble ensemble{.step_s = layout.time.step,
                    .members = experiment_.realizations,
                    .rain_mm = made.rain_mm(),
                    .warnings = made.warnings};
  for (int64_t t = 0; t < layout.time.count; ++t)
    ensemble.starts_s.push_back(layout.time.start_of(t));
  if (const auto* grid = std::get_if<ombros::Grid>(&layout.places)) {
    ensemble.grid = {grid->x0, grid->y0, grid->dx, grid->dy, grid->nx, grid->ny};
  } else {
    for (const ombros::Station& station : std::get<Stations>(layout.places)) {
      ensemble.stations.push_back({station.id, station.x, station.y, station.elevation_m});
    }
  }
  add_numbers(made.written, "", ensemble);
  add_numbers(layout.root, "", ensemble);
  for (const auto& [name, group] : layout.groups) {
    if (name != "observed") add_numbers(group, name + "/", ensemble);
  }
  return ensemble;
}

}  // namespace ombros::api

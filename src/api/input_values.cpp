#include "api/input_values.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "api/datasets.hpp"
#include "methods/input_members.hpp"

namespace ombros::api {
namespace {

bool is_rain(const std::vector<float>& depths_mm) {
  return std::ranges::none_of(depths_mm, [](float mm) { return mm < 0 || std::isinf(mm); });
}

/// A ring that runs anticlockwise, or for a hole clockwise.
std::vector<ombros::Point> oriented(const std::vector<Point>& given, bool is_hole) {
  std::vector<ombros::Point> ring;
  double twice_area = 0;
  for (size_t i = 0; i < given.size(); ++i) {
    const Point& next = given[(i + 1) % given.size()];
    twice_area += given[i].x_m * next.y_m - next.x_m * given[i].y_m;
    ring.push_back({given[i].x_m, given[i].y_m});
  }
  if ((twice_area < 0) != is_hole) std::ranges::reverse(ring);
  return ring;
}

/// Turns the value of one key into what the method takes for it.
class Converter {
 public:
  Converter(Experiment& experiment, std::string key, const Input& value)
      : experiment_(experiment), key_(std::move(key)), value_(value) {}

  [[nodiscard]] ombros::Input input(const InputSpec& spec) const {
    ombros::Input input{key_};
    if (const auto* keyword = std::get_if<Keyword>(&value_)) {
      demand(!spec.keyword.empty() && keyword->word == spec.keyword, "takes no such keyword");
      input.data = ombros::Keyword{};
    } else if (spec.kind == InputKind::coarse_rain && holds<const Dataset*>()) {
      input.ensemble = ensemble_of(dataset());
      take_members(input.ensemble->realizations(), key_, experiment_);
    } else if (spec.kind == InputKind::rain_grids ||
               (holds<RainFields>() &&
                (spec.kind == InputKind::coarse_rain || spec.kind == InputKind::gauges_or_grids))) {
      input.stack = stack(as<RainFields>("RainFields"));
    } else {
      input.data = data(spec.kind);
    }
    return input;
  }

  [[nodiscard]] ombros::Grid grid() const { return checked(as<Grid>("a Grid")); }

  [[nodiscard]] const Dataset& dataset() const {
    const Dataset* given = as<const Dataset*>("a Dataset");
    demand(given != nullptr, "is a null pointer");
    return *given;
  }

  void demand(bool holds, const std::string& complaint) const {
    if (!holds) experiment_.fail(key_, complaint);
  }

 private:
  template <typename T>
  [[nodiscard]] bool holds() const {
    return std::holds_alternative<T>(value_);
  }

  template <typename T>
  [[nodiscard]] const T& as(const char* name) const {
    demand(holds<T>(), std::string("must be ") + name);
    return std::get<T>(value_);
  }

  [[nodiscard]] decltype(ombros::Input::data) data(InputKind kind) const {
    switch (kind) {
      case InputKind::series:
      case InputKind::weather:
      case InputKind::motion:
        return series(as<Table>("a Table"), false);
      case InputKind::gauge_records:
        return records();
      case InputKind::stations:
        return stations(as<std::vector<Station>>("stations"));
      case InputKind::station_totals:
        return totals(as<StationTotals>("StationTotals"));
      case InputKind::numbers:
      case InputKind::design_depths:
        return numbers(as<Numbers>("Numbers"), kind == InputKind::design_depths);
      case InputKind::elevation:
        return field(as<Relief>("a Relief"));
      case InputKind::catchments:
        return catchments(as<std::vector<Catchment>>("catchments"));
      default:
        return series(as<Table>("a Table"), true);
    }
  }

  [[nodiscard]] ombros::Grid checked(const Grid& grid) const {
    demand(grid.nx > 0 && grid.ny > 0 && grid.dx_m > 0 && grid.dy_m > 0 &&
               std::isfinite(grid.x0_m + grid.y0_m + grid.dx_m + grid.dy_m),
           "needs a grid with positive nx, ny, dx_m and dy_m");
    return {grid.x0_m, grid.y0_m, grid.dx_m, grid.dy_m, grid.nx, grid.ny};
  }

  [[nodiscard]] SeriesTable series(const Table& table, bool holds_rain) const {
    demand(!table.columns.empty() && !table.columns[0].empty() && table.step_s > 0,
           "needs values and a positive step");
    demand(std::set(table.names.begin(), table.names.end()).size() == table.columns.size() &&
               table.names.size() == table.columns.size(),
           "needs one name for each column, and no name twice");
    SeriesTable series{{table.start_s, table.step_s, std::ssize(table.columns[0])}};
    for (size_t i = 0; i < table.columns.size(); ++i) {
      demand(std::ssize(table.columns[i]) == series.time.count, "has columns of unequal length");
      demand(!holds_rain || is_rain(table.columns[i]), "has negative or infinite rain");
      series.columns.push_back({table.names[i], table.columns[i]});
    }
    return series;
  }

  [[nodiscard]] GaugeRecords records() const {
    if (holds<Table>()) return {series(std::get<Table>(value_), true)};
    GaugeRecords records;
    for (const Table& table : as<std::vector<Table>>("a Table, or several")) {
      records.push_back(series(table, true));
    }
    const auto step = [](const SeriesTable& table) { return table.time.step; };
    std::ranges::sort(records, {}, step);
    demand(!records.empty() && std::ranges::adjacent_find(records, {}, step) == records.end(),
           "needs one table for each step");
    return records;
  }

  [[nodiscard]] Stations stations(const std::vector<Station>& given) const {
    demand(!given.empty(), "needs a station");
    Stations located;
    for (const Station& station : given) {
      demand(std::isfinite(station.x_m + station.y_m), "has a station without x_m and y_m");
      demand(find_station(located, station.id) == nullptr, "has an id twice");
      located.push_back({station.id, station.x_m, station.y_m, station.elevation_m});
    }
    return located;
  }

  [[nodiscard]] Stations totals(const StationTotals& given) const {
    demand(given.rain_mm.size() == given.stations.size(), "needs a total for each station");
    demand(is_rain(given.rain_mm), "has negative or infinite rain");
    Stations located = stations(given.stations);
    for (size_t i = 0; i < located.size(); ++i) located[i].rain_mm = given.rain_mm[i];
    return located;
  }

  [[nodiscard]] NumberTable numbers(const Numbers& given, bool are_design_depths) const {
    for (const auto& [name, column] : given) {
      demand(column.size() == given.begin()->second.size(), "has columns of unequal length");
    }
    if (!are_design_depths) return given;
    for (const char* name : {"duration", "years", "depth_mm"}) {
      demand(given.contains(name) &&
                 std::ranges::all_of(given.at(name), [](double v) { return v > 0; }),
             "needs positive numbers in the columns duration, years and depth_mm");
    }
    return given;
  }

  [[nodiscard]] Field field(const Relief& relief) const {
    Field field{checked(relief.grid), relief.elevation_m};
    demand(std::ssize(field.values) == field.grid.cells(), "needs a value for each cell");
    return field;
  }

  [[nodiscard]] Catchments catchments(const std::vector<Catchment>& given) const {
    Catchments all;
    std::set<std::string> ids;
    for (const Catchment& catchment : given) {
      demand(ids.insert(catchment.id).second, "has an id twice");
      ombros::Catchment& made = all.emplace_back(ombros::Catchment{catchment.id});
      for (const auto& ring : catchment.outlines) made.rings.push_back(oriented(ring, false));
      for (const auto& ring : catchment.holes) made.rings.push_back(oriented(ring, true));
      demand(made.area() > 0, "has a catchment without an area");
    }
    demand(!all.empty(), "needs a catchment");
    return all;
  }

  [[nodiscard]] std::shared_ptr<GridStack> stack(const RainFields& fields) const {
    const ombros::Grid grid = checked(fields.grid);
    const std::vector<int64_t>& starts = fields.starts_s;
    demand(!starts.empty() && std::ssize(fields.rain_mm) == std::ssize(starts) * grid.cells(),
           "needs a value for each cell of each field");
    const auto overlap = [&](int64_t a, int64_t b) { return b - a < fields.step_s; };
    demand(fields.step_s > 0 && std::ranges::adjacent_find(starts, overlap) == starts.end(),
           "needs a positive step, and starts that rise by a step or more");
    demand(is_rain(fields.rain_mm), "has negative or infinite rain");
    return std::make_shared<GridStack>(grid, TimeAxis::from_starts(starts, fields.step_s),
                                       fields.rain_mm);
  }

  Experiment& experiment_;
  std::string key_;
  const Input& value_;
};

void read_withheld(Experiment& experiment) {
  const Setting* given = experiment.file.find("withhold");
  if (given == nullptr) return;
  std::vector<std::string> known;
  for (const auto& [key, input] : experiment.inputs) {
    if (const auto* table = std::get_if<SeriesTable>(&input.data)) {
      for (const Series& gauge : table->columns) known.push_back(gauge.name);
    } else if (const auto* stations = std::get_if<Stations>(&input.data)) {
      for (const ombros::Station& station : *stations) {
        if (!std::isnan(station.rain_mm)) known.push_back(station.id);
      }
    }
  }
  experiment.withhold = given->texts();
  for (const std::string& name : experiment.withhold) {
    if (std::ranges::count(known, name) > 0) continue;
    given->fail("names '" + name + "', which is no gauge; " + suggestion(name, known));
  }
}

}  // namespace

void add_inputs(const Inputs& inputs, const MethodEntry& method, Experiment& experiment) {
  for (const auto& [key, value] : inputs) {
    const auto spec = std::ranges::find(method.inputs, key, &InputSpec::key);
    const Converter converter(experiment, spec != method.inputs.end() ? "inputs." + key : key,
                              value);
    if (key == "grid") {
      experiment.grid = converter.grid();
    } else if (key == "model") {
      const Dataset& earlier = converter.dataset();
      converter.demand(earlier.method == method.name, "holds no fit of " + method.name);
      experiment.model = fit_and_record_of(earlier);
      experiment.model_traits = Traits::from(earlier.attributes.at(""));
    } else {
      experiment.inputs[key] = converter.input(*spec);
    }
  }
  read_withheld(experiment);
}

}  // namespace ombros::api

#include "schema/raincell_fit.hpp"

#include <algorithm>

#include "schema/groups.hpp"

namespace ombros {
namespace {

std::string prefix_for(bool is_for_pairs) { return is_for_pairs ? "pair_" : ""; }

void add_statistic_rows(Group& model, const std::vector<FittedStatistic>& statistics,
                        int64_t gauges, bool is_for_pairs) {
  std::vector<std::string> names;
  std::vector<std::string> units;
  std::vector<double> weights;
  std::vector<double> thresholds;
  std::vector<double> fitted;
  std::vector<double> targets;
  for (const FittedStatistic& row : statistics) {
    if (row.is_for_pairs() != is_for_pairs) continue;
    names.push_back(row.statistic.name());
    units.push_back(row.statistic.units());
    weights.push_back(row.weight);
    thresholds.push_back(row.statistic.is_share() ? row.statistic.dry_below_mm : 0);
    fitted.insert(fitted.end(), row.fitted.begin(), row.fitted.end());
    targets.insert(targets.end(), row.target.begin(), row.target.end());
  }
  if (names.empty()) return;
  const std::string prefix = prefix_for(is_for_pairs);
  const Dimension statistic{prefix + "statistic", std::ssize(names)};
  model.add(prefix + "statistic_name", {statistic}, names);
  model.add(prefix + "weight", {statistic}, weights, "1",
            "in the fit, which meets the mean exactly");
  std::vector<Dimension> shape{statistic, {"month", kMonths}, {"station", gauges}};
  if (is_for_pairs) {
    shape.push_back({"other_station", gauges});
  } else {
    model.add("statistic_units", {statistic}, units);
    model.add("dry_threshold", {statistic}, thresholds, "mm", "of the statistics of dry windows");
  }
  model.add(prefix + "fitted", shape, std::move(fitted), "", "what a long simulation gives");
  if (targets.empty()) return;
  model.add(prefix + "target", shape, std::move(targets), "",
            "observed or estimated from daily values, after any change factors");
}

void read_statistic_rows(const Group& model, bool is_for_pairs, RaincellFit& fit) {
  const std::string prefix = prefix_for(is_for_pairs);
  if (model.find(prefix + "fitted") == nullptr) return;
  const auto& names = model.at(prefix + "statistic_name").as<std::string>();
  for (size_t row = 0; row < names.size(); ++row) {
    const auto row_of = [&](const char* name) -> std::vector<double> {
      const Array* array = model.find(prefix + name);
      if (array == nullptr) return {};
      const size_t count = array->as<double>().size() / names.size();
      const auto values = std::span(array->as<double>()).subspan(row * count, count);
      return {values.begin(), values.end()};
    };
    RainStatistic statistic = RainStatistic::parse(names[row]).value();
    if (!is_for_pairs) statistic.dry_below_mm = row_of("dry_threshold").at(0);
    fit.statistics.push_back(
        {statistic, row_of("weight").at(0), row_of("fitted"), row_of("target")});
  }
}

}  // namespace

void add_fitted_statistics(Group& model, const std::vector<FittedStatistic>& statistics,
                           int64_t gauges) {
  for (const bool pairs : {false, true}) add_statistic_rows(model, statistics, gauges, pairs);
}

void add_density_map(Group& model, const Grid& grid, std::vector<float> map) {
  Group axes;
  add_grid(axes, grid);
  for (Array& axis : axes.arrays) {
    axis.name = axis.dimensions.front().name = "map_" + axis.name;  // x and y are the stations'
    model.arrays.push_back(std::move(axis));
  }
  model.add("rho_map", {{"month", kMonths}, {"map_y", grid.ny}, {"map_x", grid.nx}}, std::move(map),
            "km-2", "density of a storm's cells around the gauges");
}

std::optional<RaincellFit> read_raincell_fit(const Group& model) {
  if (model.find(raincell::kLambda) == nullptr || model.find("fitted") == nullptr) {
    return std::nullopt;
  }
  RaincellFit fit{read_stations(model)};
  for (const bool pairs : {false, true}) read_statistic_rows(model, pairs, fit);
  for (const char* ending : {"", raincell::kSecondType}) {
    for (const std::string name : raincell::kSummaryParameters) {
      const Array* array = model.find(name + ending);
      if (array == nullptr) continue;
      fit.parameters.push_back(
          {array->name, text_attribute(array->attributes, "units"), array->as<double>()});
    }
  }
  if (const Array* sd = model.find(raincell::kPersistenceSd)) {
    fit.persistence_sd = sd->as<double>().at(0);
    fit.persistence_correlation = model.at(raincell::kPersistenceCorrelation).as<double>().at(0);
  }
  if (const Array* map = model.find("rho_map")) {
    Group axes{{model.at("map_x"), model.at("map_y")}};
    axes.arrays[0].name = "x";
    axes.arrays[1].name = "y";
    fit.density = {read_grid(axes), map->as<float>(), model.at(raincell::kRho).as<double>()};
  }
  return fit;
}

}  // namespace ombros

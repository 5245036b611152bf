#include "methods/neyman_scott/store_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/neyman_scott/simulate/storms.hpp"
#include "methods/shared/places.hpp"
#include "schema/groups.hpp"
#include "schema/raincell_fit.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

const Dimension kMonthDimension{"month", kMonths};

template <typename Owner>
struct Column {
  const char* name;
  double Owner::*member;
  const char* units;
  const char* meaning;
  bool is_spatial = false;  ///< absent at one site
};
constexpr std::array<Column<Storms>, 4> kStormColumns{{
    {raincell::kLambda, &Storms::lambda, "h-1", "rate of storms"},
    {raincell::kBeta, &Storms::beta, "h-1", "1 / mean delay of a cell after its storm"},
    {raincell::kEta, &Storms::eta, "h-1", "1 / mean duration of a cell"},
    {raincell::kGamma, &Storms::gamma, "km-1", "1 / mean radius of a cell", true},

}};
constexpr std::array<Column<Site>, 4> kSiteColumns{{
    {raincell::kNu, &Site::nu, "1", "mean number of cells that a storm puts on the station"},
    {raincell::kRho, &Site::rho, "km-2", "density of a storm's cells", true},
    {"intensity", &Site::intensity_mm_h, "mm h-1", "mean intensity of a cell at the station"},
    {"shape", &Site::shape, "1", "Weibull shape of that intensity"},
}};

/// The paper's split of the intensity into a mean and a scale, with the scales averaging 1.
void add_intensity_scales(const Model& model, const Dimension& station, Group& group) {
  std::vector<double> means;
  std::vector<double> shapes;
  std::vector<double> scales;
  std::vector<int8_t> nodes;
  for (const MonthModel& month : model.months) {
    std::vector<double> at_nodes;
    for (const Site& site : month.sites) {
      if (site.is_node) at_nodes.push_back(site.intensity_mm_h);
      nodes.push_back(site.is_node ? 1 : 0);
    }
    shapes.push_back(month.storms.lambda == 0 ? 1 : median_at_nodes(month, &Site::shape));
    means.push_back(month.storms.lambda == 0 && at_nodes.empty() ? 0 : mean(at_nodes));
    for (const Site& site : month.sites) {
      scales.push_back(means.back() == 0 ? 1 : site.intensity_mm_h / means.back());
    }
  }
  group.add(raincell::kIntensityMean, {kMonthDimension}, means, "mm h-1",
            "mean intensity of a cell");
  group.add(raincell::kIntensityShape, {kMonthDimension}, shapes, "1",
            "median of shape over the nodes");
  group.add("psi", {kMonthDimension, station}, scales, "1", "intensity / intensity_mean");
  group.add("is_node", {kMonthDimension, station}, nodes, "",
            "1 where the station's parameters are fitted or given, 0 where they are interpolated");
}

void add_parameters(const Model& model, const Dimension& station, Group& group) {
  const bool is_spatial = model.variant != Variant::nsrp;
  for (const Column<Storms>& column : kStormColumns) {
    if (column.is_spatial && !is_spatial) continue;
    std::vector<double> values(kMonths);
    for (int m = 0; m < kMonths; ++m) values[m] = model.months[m].storms.*column.member;
    group.add(column.name, {kMonthDimension}, values, column.units, column.meaning);
  }
  for (const Column<Site>& column : kSiteColumns) {
    if (column.is_spatial && !is_spatial) continue;
    std::vector<double> values;
    for (const MonthModel& month : model.months) {
      for (const Site& site : month.sites) values.push_back(site.*column.member);
    }
    group.add(column.name, {kMonthDimension, station}, values, column.units, column.meaning);
  }
  add_intensity_scales(model, station, group);
}

std::vector<FittedStatistic> fitted_statistics(const Model& model, const StatisticsTable& fitted,
                                               const Targets* targets) {
  const auto by_month = [](const std::vector<Monthly>& places) {
    std::vector<double> values;
    for (int month = 0; month < kMonths; ++month) {
      for (const Monthly& place : places) values.push_back(place[month]);
    }
    return values;
  };
  std::vector<FittedStatistic> rows;
  for (size_t row = 0; row < fitted.rows(); ++row) {
    if (fitted.is_for_pairs(row) && model.variant == Variant::nsrp) continue;
    rows.push_back({fitted.statistic(row), fitted.statistics()[row].weight, by_month(fitted[row])});
    if (targets != nullptr) rows.back().target = by_month(targets->table[row]);
  }
  return rows;
}

void map_density(const Model& model, const Field* elevation, Group& group) {
  constexpr double kCellsAcross = 48;
  const Region region = Region::around(model.gauge_points());
  const double cell_km = std::max(region.width_km, region.height_km) / kCellsAcross;
  if (!(cell_km > 0)) return;
  const auto cells = [&](double length_km) { return std::llround(length_km / cell_km) + 5; };
  const Grid grid{(region.west_km - 2 * cell_km) / model.km_per_unit.x,
                  (region.south_km - 2 * cell_km) / model.km_per_unit.y,
                  cell_km / model.km_per_unit.x,
                  cell_km / model.km_per_unit.y,
                  cells(region.width_km),
                  cells(region.height_km),
                  model.km_per_unit.y > 1};
  const ParameterFields fields(model);
  std::vector<float> rho(kMonths * grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    Station place{"", grid.x(cell % grid.nx), grid.y(cell / grid.nx)};
    if (elevation != nullptr) {
      place.elevation_m = elevation_near(*elevation, place.x, place.y, grid.dx, grid.dy);
    }
    const std::array<Site, kMonths> sites = fields.at(place);
    for (int m = 0; m < kMonths; ++m)
      rho[m * grid.cells() + cell] = static_cast<float>(sites[m].rho);
  }
  add_density_map(group, grid, std::move(rho));
}

std::string attribute_name(std::string option) {
  std::ranges::replace(option, '.', '_');
  return option;
}

const Group& earlier_group(const Experiment& experiment) {
  const auto found = experiment.model->find(kModelGroup);
  if (found != experiment.model->end()) {
    const auto method = found->second.attributes.find("method");
    if (method != found->second.attributes.end() &&
        method->second == Attribute(std::string(kMethodName))) {
      return found->second;
    }
  }
  experiment.fail("model", "holds no neyman-scott model; name a store that this method wrote");
}

template <typename Enum>
Enum enum_attribute(const Experiment& experiment, const std::string& key,
                    const std::vector<std::string>& names) {
  const auto& name = std::get<std::string>(earlier_group(experiment).attributes.at(key));
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    experiment.fail("model", fmt::format("has the unknown {} '{}'; fit it again", key, name));
  }
  return static_cast<Enum>(found - names.begin());
}

void demand_same_coordinates(const Experiment& experiment, const Model& model) {
  const Attributes& attributes = earlier_group(experiment).attributes;
  const std::string crs =
      attributes.contains("crs") ? std::get<std::string>(attributes.at("crs")) : "";
  const bool has_places = experiment.grid || experiment.inputs.contains("stations") ||
                          experiment.inputs.contains("targets") ||
                          experiment.inputs.contains("catchments");
  const bool names_differ =
      !crs.empty() && !experiment.crs.name.empty() && crs != experiment.crs.name;
  const bool units_differ = (model.km_per_unit.y > 1) != (km_per_unit(experiment).y > 1);
  if (model.variant == Variant::nsrp || !has_places || !(names_differ || units_differ)) return;
  experiment.fail("model",
                  fmt::format("was fitted in other coordinates ({}) than this experiment's ({}); "
                              "use the same crs and kind of grid, or fit again",
                              crs.empty() ? "unnamed" : crs,
                              experiment.crs.name.empty() ? "unnamed" : experiment.crs.name));
}

}  // namespace

Point km_per_unit(const Experiment& experiment) {
  const Point metres = metres_per_unit(experiment);
  return {metres.x / 1000, metres.y / 1000};
}

Group model_group(const Experiment& experiment, const Plan& plan, const Model& model,
                  const StatisticsTable& fitted) {
  const Targets* targets = plan.targets ? &*plan.targets : nullptr;
  Group group;
  group.attributes = {
      {"method", kMethodName},
      {"variant", kVariantNames[static_cast<size_t>(model.variant)]},
      {"activation", kActivationNames[static_cast<size_t>(model.activation)]},
      {"interpolation", kInterpolationNames[static_cast<size_t>(model.interpolation)]},
      {"km_per_x", model.km_per_unit.x},
      {"km_per_y", model.km_per_unit.y},
      {"finest_fitted_seconds", plan.finest_fitted},
      {"change_factors", static_cast<int64_t>(experiment.inputs.contains("change_factors"))}};
  if (!experiment.crs.name.empty()) group.attributes["crs"] = experiment.crs.name;
  for (const OptionRecord& option : plan.option_records) {
    if (!option.value.empty()) group.attributes.emplace(attribute_name(option.name), option.value);
  }
  std::vector<int32_t> months(kMonths);
  std::iota(months.begin(), months.end(), 1);
  group.add("month", {kMonthDimension}, months, "", "calendar month");
  add_stations(group, model.gauges);
  const Dimension station{"station", std::ssize(model.gauges)};
  add_parameters(model, station, group);
  add_fitted_statistics(group, fitted_statistics(model, fitted, targets), station.size);
  if (model.variant != Variant::nsrp)
    map_density(model, experiment.find<Field>("elevation"), group);
  return group;
}

Model earlier_model(const Experiment& experiment) {
  const Group& group = earlier_group(experiment);
  Model model{enum_attribute<Variant>(experiment, "variant", kVariantNames),
              enum_attribute<Activation>(experiment, "activation", kActivationNames),
              enum_attribute<Interpolation>(experiment, "interpolation", kInterpolationNames),
              read_stations(group),
              {std::get<double>(group.attributes.at("km_per_x")),
               std::get<double>(group.attributes.at("km_per_y"))}};
  demand_same_coordinates(experiment, model);
  const auto value = [&](const auto& column, size_t index) {
    if (column.is_spatial && model.variant == Variant::nsrp) return kUnknown;
    const Array& array = group.at(column.name);
    return array.as<double>().at(index);
  };
  size_t index = 0;
  for (int m = 0; m < kMonths; ++m) {
    MonthModel& month = model.months[m];
    for (const auto& column : kStormColumns) month.storms.*column.member = value(column, m);
    month.sites.resize(model.gauges.size());
    for (Site& site : month.sites) {
      for (const auto& column : kSiteColumns) site.*column.member = value(column, index);
      site.is_node = group.at("is_node").as<int8_t>().at(index++) != 0;
    }
  }
  return model;
}

std::string earlier_option(const Experiment& experiment, const std::string& name) {
  const Attributes& attributes = earlier_group(experiment).attributes;
  const auto found = attributes.find(attribute_name(name));
  return found == attributes.end() ? "" : std::get<std::string>(found->second);
}

Seconds earlier_finest_fitted(const Experiment& experiment) {
  return std::get<int64_t>(earlier_group(experiment).attributes.at("finest_fitted_seconds"));
}

}  // namespace ombros::neyman_scott

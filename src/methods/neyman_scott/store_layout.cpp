#include "methods/neyman_scott/store_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/neyman_scott/simulate/storms.hpp"
#include "methods/shared/elevation.hpp"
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
constexpr std::array<Column<Storms>, 5> kStormColumns{{
    {raincell::kLambda, &Storms::lambda, "h-1", "rate of storms"},
    {raincell::kBeta, &Storms::beta, "h-1", "1 / mean delay of a cell after its storm"},
    {raincell::kEta, &Storms::eta, "h-1", "1 / mean duration of a cell"},
    {raincell::kGamma, &Storms::gamma, "km-1", "1 / mean radius of a cell", true},
    {raincell::kSpeed, &Storms::speed_km_h, "km h-1", "speed at which a storm crosses the region",
     true},
}};
constexpr std::array<Column<Site>, 4> kSiteColumns{{
    {raincell::kNu, &Site::nu, "1", "mean number of cells that a storm puts on the station"},
    {raincell::kRho, &Site::rho, "km-2", "density of a storm's cells", true},
    {"intensity", &Site::intensity_mm_h, "mm h-1", "mean intensity of a cell at the station"},
    {"shape", &Site::shape, "1", "Weibull shape of that intensity"},
}};

const std::string kRefitPrefix = "refit_";

/// The ending of the names of a type's variables.
std::string ending_of(size_t type) { return type == 0 ? "" : raincell::kSecondType; }

/// The paper's split of the intensity into a mean and a scale, with the scales averaging 1.
void add_intensity_scales(const StormType& months, const std::string& ending,
                          const Dimension& station, Group& group) {
  std::vector<double> means;
  std::vector<double> shapes;
  std::vector<double> scales;
  for (const MonthModel& month : months) {
    std::vector<double> at_nodes;
    for (const Site& site : month.sites) {
      if (site.is_node) at_nodes.push_back(site.intensity_mm_h);
    }
    shapes.push_back(month.storms.lambda == 0 ? 1 : median_at_nodes(month, &Site::shape));
    means.push_back(month.storms.lambda == 0 && at_nodes.empty() ? 0 : mean(at_nodes));
    for (const Site& site : month.sites) {
      scales.push_back(means.back() == 0 ? 1 : site.intensity_mm_h / means.back());
    }
  }
  group.add(raincell::kIntensityMean + ending, {kMonthDimension}, means, "mm h-1",
            "mean intensity of a cell");
  group.add(raincell::kIntensityShape + ending, {kMonthDimension}, shapes, "1",
            "median of shape over the nodes");
  group.add("psi" + ending, {kMonthDimension, station}, scales, "1", "intensity / intensity_mean");
}

/// The parameters of one model, or those of the refits with one more dimension in front.
class ParameterWriter {
 public:
  ParameterWriter(std::span<const Model> models, bool are_refits, Group& group)
      : models_(models), are_refits_(are_refits), group_(group) {}

  void add_all() {
    for (size_t type = 0; type < models_.front().types.size(); ++type) add_type(type);
    std::vector<double> sds;
    std::vector<double> correlations;
    for (const Model& model : models_) {
      sds.push_back(model.persistence.sd);
      correlations.push_back(model.persistence.correlation);
    }
    add(raincell::kPersistenceSd, {}, sds, "1",
        "sd of the logarithm of the monthly factor on the storms");
    add(raincell::kPersistenceCorrelation, {}, correlations, "1",
        "correlation of that logarithm from month to month");
  }

 private:
  void add(const std::string& name, std::vector<Dimension> shape, Values values, const char* units,
           const char* meaning) {
    if (are_refits_) shape.insert(shape.begin(), {"refit", std::ssize(models_)});
    group_.add(are_refits_ ? kRefitPrefix + name : name, std::move(shape), std::move(values), units,
               meaning);
  }

  void add_type(size_t type) {
    const bool is_spatial = models_.front().variant != Variant::nsrp;
    const Dimension station{"station", std::ssize(models_.front().gauges)};
    std::vector<Storms> storms;
    std::vector<Site> sites;
    for (const Model& model : models_) {
      for (const MonthModel& month : model.types[type]) {
        storms.push_back(month.storms);
        sites.insert(sites.end(), month.sites.begin(), month.sites.end());
      }
    }
    const auto add_column = [&](const auto& column, const auto& owners,
                                const std::vector<Dimension>& shape) {
      if (column.is_spatial && !is_spatial) return;
      std::vector<double> values(owners.size());
      for (size_t i = 0; i < values.size(); ++i) values[i] = owners[i].*column.member;
      // Storms that do not move have no speed to store.
      std::ranges::replace(values, Storms{}.speed_km_h, kUnknown);
      add(column.name + ending_of(type), shape, std::move(values), column.units, column.meaning);
    };
    for (const Column<Storms>& column : kStormColumns) {
      if (column.member == &Storms::speed_km_h && std::ranges::none_of(storms, &Storms::moves))
        continue;
      add_column(column, storms, {kMonthDimension});
    }
    for (const Column<Site>& column : kSiteColumns)
      add_column(column, sites, {kMonthDimension, station});
    std::vector<int8_t> nodes(sites.size());
    std::ranges::transform(sites, nodes.begin(), &Site::is_node);
    add("is_node" + ending_of(type), {kMonthDimension, station}, nodes, "",
        "1 where the station's parameters are fitted or given, 0 where they are interpolated");
  }

  std::span<const Model> models_;
  bool are_refits_;
  Group& group_;
};

/// The reverse, for the model at `index`. Stores of the first release have one type, no speed and
/// no persistence.
void read_stored_parameters(const Group& group, const std::string& prefix, size_t index,
                            Model& model) {
  model.types.resize(group.find(prefix + raincell::kLambda + ending_of(1)) != nullptr ? 2 : 1);
  for (int layer = 0; layer < model.layers(); ++layer) {
    const std::string ending = ending_of(layer / kMonths);
    const auto read = [&](const auto& column, size_t at, auto& owner) {
      const std::string name = fmt::format("{}{}{}", prefix, column.name, ending);
      if (column.is_spatial && group.find(name) == nullptr) return;
      const Array& array = group.at(name);
      if (!std::isnan(array.as<double>().at(at))) owner.*column.member = array.as<double>()[at];
    };
    const size_t row = index * kMonths + layer % kMonths;
    MonthModel& month = model.types[layer / kMonths][layer % kMonths];
    month = {{}, std::vector<Site>(model.gauges.size())};
    for (const auto& column : kStormColumns) read(column, row, month.storms);
    const std::vector<int8_t>& nodes =
        group.at(fmt::format("{}is_node{}", prefix, ending)).as<int8_t>();
    for (size_t gauge = 0; gauge < month.sites.size(); ++gauge) {
      const size_t at = row * month.sites.size() + gauge;
      for (const auto& column : kSiteColumns) read(column, at, month.sites[gauge]);
      month.sites[gauge].is_node = nodes.at(at) != 0;
    }
  }
  if (const Array* sd = group.find(prefix + raincell::kPersistenceSd)) {
    model.persistence = {
        sd->as<double>().at(index),
        group.at(prefix + raincell::kPersistenceCorrelation).as<double>().at(index)};
  }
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
  const StatisticsTable wanted = targets != nullptr ? targets->changed_table() : StatisticsTable();
  std::vector<FittedStatistic> rows;
  for (size_t row = 0; row < fitted.rows(); ++row) {
    if (!fitted.statistics()[row].is_stored()) continue;
    if (fitted.is_for_pairs(row) && model.variant == Variant::nsrp) continue;
    rows.push_back({fitted.statistic(row), fitted.statistics()[row].weight, by_month(fitted[row])});
    if (targets != nullptr) rows.back().target = by_month(wanted[row]);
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
  const ParameterFields fields(model, model.types.front());
  std::vector<float> rho(kMonths * grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    Station place{"", grid.x(cell % grid.nx), grid.y(cell / grid.nx)};
    if (elevation != nullptr) {
      place.elevation_m = mean_elevation_m(*elevation, place.x, place.y, grid.dx, grid.dy);
    }
    const Monthly density = fields.density_at(place);
    for (int m = 0; m < kMonths; ++m) rho[m * grid.cells() + cell] = static_cast<float>(density[m]);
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
                  std::span<const Model> refits, const StatisticsTable& fitted) {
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
  ParameterWriter({&model, 1}, false, group).add_all();
  for (size_t type = 0; type < model.types.size(); ++type) {
    add_intensity_scales(model.types[type], ending_of(type), station, group);
  }
  if (!refits.empty()) ParameterWriter(refits, true, group).add_all();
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
  read_stored_parameters(group, "", 0, model);
  return model;
}

std::vector<Model> earlier_refits(const Experiment& experiment, const Model& model) {
  const Group& group = earlier_group(experiment);
  const Array* sds = group.find(kRefitPrefix + raincell::kPersistenceSd);
  std::vector<Model> refits(sds != nullptr ? sds->as<double>().size() : 0, model);
  for (size_t i = 0; i < refits.size(); ++i)
    read_stored_parameters(group, kRefitPrefix, i, refits[i]);
  return refits;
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

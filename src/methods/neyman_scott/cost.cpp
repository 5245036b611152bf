#include "methods/neyman_scott/cost.hpp"

#include <algorithm>

#include "methods/in_memory.hpp"
#include "methods/neyman_scott/fit/month_fit.hpp"
#include "methods/neyman_scott/simulate/simulator.hpp"

namespace ombros::neyman_scott {
namespace {

// Seconds on one core, measured with benchmarks/neyman_scott.py.
constexpr double kSiteFitS = 0.8;
constexpr double kNetworkFitS = 1.2;
constexpr double kGaugeFitS = 0.04;
constexpr double kPairValueS = 2e-9;  // to correlate one step of two gauges
constexpr double kCellS = 70e-9;
constexpr double kCellPlaceS = 0.3e-9;
constexpr double kCellCatchmentS = 12e-9;
constexpr double kValueS = 3e-9;
constexpr double kStepS = 5e-9;
constexpr double kPlaceS = 1.5e-6;  // to interpolate the parameters
constexpr double kPlaceGaugeS = 60e-9;

/// Stands in for a fit that is yet to be made. The size of the cells decides how many a region
/// takes, so a network's comes from a first fit to two months, which takes some hundredths of a
/// second.
Model likely_model(const Plan& plan) {
  constexpr double kPeakOverAverage = 1.5;  // of the density
  if (plan.origin != Origin::fit) return plan.model;
  std::vector<MonthModel> samples;
  LocalContext context;
  for (const int month : {3, 9, 0, 6}) {
    if (plan.model.variant == Variant::nsrp || samples.size() == 2) break;
    const MonthFit fit =
        MonthFitter(plan.model, plan.options, *plan.targets, month, context).from_usual_start(0);
    if (!fit.logs.empty()) samples.push_back({fit.types.front().storms, fit.average.front().sites});
  }
  if (samples.empty()) samples.push_back({{0.008, 0.04, 1, 0.04}, {{15}}});
  Model model = plan.model;
  for (int month = 0; month < kMonths; ++month) {
    const auto& [storms, sites] = samples[month % samples.size()];
    const double nu = kPeakOverAverage * sites.front().nu;
    model.types.front()[month] = {
        storms,
        std::vector<Site>(model.gauges.size(), {nu, 1, 1, nu / storms.cell_area_km2(), true})};
  }
  return model;
}

/// Of an hour's rain: the cells that are drawn, and how many of them cover a given place.
struct CellRates {
  double drawn = 0;
  double over_a_place = 0;

  CellRates(const Model& model, const Places& places) {
    const StormSource source(model, SimulatedPlaces::region_of(model, places), 0);
    for (int layer = 0; layer < model.layers(); ++layer) {
      const auto& [storms, sites] = model.layer(layer);
      if (!storms.brings_rain()) continue;
      drawn += storms.lambda * source.cells_per_storm(layer) / kMonths;
      over_a_place += storms.lambda * sites.front().nu / kMonths;
    }
  }
};

double fit_seconds(const Experiment& experiment, const Plan& plan) {
  if (plan.origin != Origin::fit) return 0;
  const auto gauges = static_cast<double>(plan.model.gauges.size());
  const auto steps = static_cast<double>(experiment.find<SeriesTable>("rain")->time.count);
  const double one = gauges == 1
                         ? kSiteFitS
                         : kNetworkFitS + gauges * (kGaugeFitS + gauges / 2 * steps * kPairValueS);
  return one * static_cast<double>(1 + experiment.refits);
}

double observed_values(const Experiment& experiment) {
  double values = 0;
  for (const char* key : {"rain", "hourly"}) {
    if (const auto* table = experiment.find<SeriesTable>(key)) {
      values += static_cast<double>(table->time.count * (std::ssize(table->columns) + 2));
    }
  }
  if (values == 0 && experiment.model && experiment.model->contains(kObservedGroup)) {
    for (const Array& array : experiment.model->at(kObservedGroup).arrays) {
      values += static_cast<double>(element_count(array.dimensions));
    }
  }
  return values;
}

}  // namespace

Cost estimate_cost(const Experiment& experiment, const Plan& plan) {
  const auto stored = static_cast<double>(place_count(plan.places.stored()));
  const auto catchments = static_cast<double>(plan.places.catchments.size());
  // A catchment has a point in each cell that it touches.
  const double points = static_cast<double>(place_count(plan.places.simulated)) + 2 * catchments;
  const auto gauges = static_cast<double>(plan.model.gauges.size());
  const auto members = static_cast<double>(experiment.realizations);
  const auto refits =
      static_cast<double>(std::max(experiment.refits, std::ssize(plan.earlier_refits)));
  const double values = static_cast<double>(plan.time.count) * members * stored;
  const double model_values =
      kMonths * (4 * gauges * (gauges + 15 + 4 * refits) + (gauges > 1 ? 2000 : 0));
  const double group_values = observed_values(experiment) + model_values;
  const auto types =
      static_cast<double>(plan.origin == Origin::fit && !plan.options.has_published_fit()
                              ? plan.options.storm_types.value_or(kMostStormTypes)
                              : std::ssize(plan.model.types));
  const double generators = 1 + std::min(refits, members);
  const double generator_bytes = 4 * (2 + 3 * kMonths * types) * points;

  Cost cost;
  cost.shared_bytes =
      12 * group_values +
      generator_bytes *
          std::min(generators, std::max(2.0, Simulator::kKeptBytes / generator_bytes));
  cost.item_bytes = 1e6 + 8 * stored;
  cost.items = experiment.realizations * ceil_div(plan.time.count, Simulator::steps_per_item(plan));
  if (plan.origin == Origin::fit)
    cost.items = std::max<int64_t>({cost.items, kMonths, experiment.refits});
  cost.cpu_seconds = fit_seconds(experiment, plan) + static_cast<double>(plan.time.count) * kStepS +
                     values * kValueS +
                     generators * types * points * (kPlaceS + gauges * kPlaceGaugeS);
  double other_values = 0;
  if (members > 0) {
    const CellRates cells(likely_model(plan), plan.places.simulated);
    const double all_hours = members * hours(plan.time.count * plan.time.step);
    // Every cell is tested against every station or catchment; of a grid, only the part under it.
    const bool is_grid = std::holds_alternative<Grid>(plan.places.stored());
    const double visited = is_grid ? std::min(cells.drawn, 3 * cells.over_a_place) : cells.drawn;
    cost.cpu_seconds += all_hours * (cells.drawn * (kCellS + catchments * kCellCatchmentS) +
                                     visited * points * kCellPlaceS);
    const double gauge_hour_s = cells.drawn * (kCellS + gauges * kCellPlaceS);
    if (plan.weather) {
      cost.cpu_seconds +=
          plan.weather->cpu_seconds(experiment.realizations) + all_hours * gauge_hour_s;
      other_values += plan.weather->values(experiment.realizations);
    }
    if (plan.trial) {
      const TimeAxis& time = plan.trial->time;
      cost.cpu_seconds += GaugeTrial::kRecords * hours(time.count * time.step) * gauge_hour_s;
      other_values +=
          static_cast<double>(GaugeTrial::kRecords * time.count * std::ssize(plan.trial->gauges));
    }
  }
  cost.disk_bytes = store_bytes(plan.time.count, values + group_values + other_values);
  return cost;
}

}  // namespace ombros::neyman_scott

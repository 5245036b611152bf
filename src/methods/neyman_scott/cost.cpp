#include "methods/neyman_scott/cost.hpp"

#include <algorithm>

#include "methods/neyman_scott/simulate/simulator.hpp"

namespace ombros::neyman_scott {
namespace {

// Seconds on one core, measured with benchmarks/neyman_scott.py.
constexpr double kMonthSearchS = 0.055;
constexpr double kMonthGaugeS = 0.005;
constexpr double kCellS = 70e-9;
constexpr double kCellPlaceS = 0.25e-9;
constexpr double kValueS = 3e-9;
constexpr double kStepS = 5e-9;
constexpr double kPlaceS = 1.5e-6;  // to interpolate the parameters
constexpr double kPlaceGaugeS = 60e-9;

/// Stands in for a fit that is yet to be made: the middle of those to temperate networks.
Model typical_model(Model model) {
  const Storms storms{0.008, 0.04, 1, 0.04};
  constexpr double kPeakNu = 18;
  for (MonthModel& month : model.months) {
    month = {storms, std::vector<Site>(model.gauges.size(),
                                       {kPeakNu, 1, 1, kPeakNu / storms.cell_area_km2(), true})};
  }
  return model;
}

double cells_per_hour(const Plan& plan) {
  const Model model = plan.origin == Origin::fit ? typical_model(plan.model) : plan.model;
  const StormSource source(model, SimulatedPlaces::region_of(model, plan.places.simulated), 0);
  double cells = 0;
  for (int month = 0; month < kMonths; ++month) {
    const Storms& storms = model.months[month].storms;
    if (storms.brings_rain()) cells += storms.lambda * source.cells_per_storm(month) / kMonths;
  }
  return cells;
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
  const int64_t stored = place_count(plan.places.stored());
  const auto points = static_cast<double>(place_count(plan.places.simulated));
  const auto gauges = static_cast<double>(plan.model.gauges.size());
  const auto steps = static_cast<double>(plan.time.count * experiment.realizations);
  const double values = steps * static_cast<double>(stored);
  const double model_values = kMonths * (4 * gauges * (gauges + 15) + (gauges > 1 ? 2000 : 0));
  const double group_values = observed_values(experiment) + model_values;

  Cost cost;
  cost.shared_bytes = 4 * ((2 + 3 * kMonths) * points + 3 * group_values);
  cost.item_bytes = 1e6 + 8 * static_cast<double>(stored);
  cost.disk_bytes = store_bytes(plan.time.count, values + group_values);
  cost.cpu_seconds =
      static_cast<double>(plan.time.count) * kStepS + values * kValueS +
      steps * hours(plan.time.step) * cells_per_hour(plan) * (kCellS + points * kCellPlaceS);
  cost.cpu_seconds += points * (kPlaceS + gauges * kPlaceGaugeS);
  cost.items = experiment.realizations *
               ceil_div(plan.time.count, Simulator::steps_per_item(plan.time, stored));
  if (plan.origin == Origin::fit) {
    cost.cpu_seconds += kMonths * (kMonthSearchS + gauges * kMonthGaugeS);
    cost.items = std::max<int64_t>(cost.items, kMonths);
  }
  return cost;
}

}  // namespace ombros::neyman_scott

#include "methods/ds_series/store_layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/ds_series/simulator.hpp"
#include "schema/sources.hpp"
#include "statistics/sample.hpp"

namespace ombros::ds_series {
namespace {

constexpr const char* kCalibratedFor = "calibrated_for";
constexpr const char* kHeavyWeight = "heavy_weight";
constexpr const char* kAverageThreshold = "average_threshold";
constexpr const char* kDrySpellThreshold = "dry_spell_threshold";
constexpr const char* kFittedDrySpell = "fitted_dry_spell";
constexpr const char* kFittedMean = "fitted_mean";
constexpr const char* kFittedVariation = "fitted_annual_variation";

/// All that a calibration depends on, but for the seed.
std::string calibration_key(const Plan& plan) {
  const Options& o = plan.options;
  std::string key = fmt::format(
      "{} gauges, {} days from day {} with mean {:.6g}; options {:d}{:d}{:d}{:d}{:d}{:d}{:d}{:d} "
      "{} {} {}",
      plan.gauges.size(), plan.mean_mm.known_days(), plan.first_training_day(),
      mean(to_doubles(plan.mean_mm.values)), o.paper, o.trend, o.pareto_tail, o.calibrate,
      o.moving_average.fits_threshold, o.dry_spell.fits_threshold, plan.known_mm.empty(),
      plan.covariates.empty(), o.patch_days, o.scan_fraction, o.trend_threshold);
  for (const Neighbourhood& one : std::initializer_list<Neighbourhood>{
           o.rain, o.adjacent_rain, o.dry_wet, o.adjacent_dry_wet, o.dry_spell, o.two_day_sum,
           o.moving_average, o.season[0], o.season[1]}) {
    key += fmt::format(" {},{},{}", one.radius, one.neighbours, one.threshold);
  }
  return key;
}

/// Numbers for one gauge, and arrays along `gauge` for a network, with NaN where it has no tail.
void add_tails(Group& group, const Plan& plan, const Record& record) {
  if (std::ranges::count(record.tails, false, &std::optional<ParetoTail>::has_value) ==
      std::ssize(record.tails)) {
    return;
  }
  std::vector<Dimension> shape;
  if (plan.is_network()) {
    add_stations(group, plan.gauges, "gauge");
    shape.push_back({"gauge", std::ssize(plan.gauges)});
  }
  const auto add = [&](const char* name, auto value_of, const char* units, const char* meaning) {
    std::vector<double> values;
    values.reserve(record.tails.size());
    for (const std::optional<ParetoTail>& tail : record.tails) {
      values.push_back(tail ? static_cast<double>(std::invoke(value_of, *tail)) : kUnknown);
    }
    group.add(name, shape, std::move(values), units, meaning);
  };
  add("tail_threshold", &ParetoTail::threshold_mm, "mm", "where the Pareto tail starts");
  add("tail_scale", &ParetoTail::scale_mm, "mm", "scale of the Pareto tail");
  add("tail_shape", &ParetoTail::shape, "1", "shape of the Pareto tail");
  add("tail_days", &ParetoTail::days, "1", "observed days in the tail");
}

Group model_group(const Plan& plan, const Record& record, const Calibration::Statistics& target,
                  const Calibrated& calibrated) {
  Group group;
  const auto add = [&](const char* name, double value, const char* units, const char* meaning) {
    group.add(name, {}, std::vector{value}, units, meaning);
  };
  add(kHeavyWeight, calibrated.tuning.heavy_weight, "1",
      "how much more readily heavy days are met");
  add(kAverageThreshold, calibrated.tuning.average_threshold, "1",
      "threshold of the moving average");
  add(kDrySpellThreshold, calibrated.tuning.dry_spell_threshold, "1",
      "threshold of the days to the nearest wet one");
  if (const std::optional<Calibration::Statistics>& fitted = calibrated.fitted) {
    add("target_mean", target.mean_mm, "mm", "mean daily rain of the record");
    add(kFittedMean, fitted->mean_mm, "mm", "the same in the last trial runs");
    add("target_annual_variation", target.annual_variation, "1", "sd / mean of annual totals");
    add(kFittedVariation, fitted->annual_variation, "1", "the same in the last trial runs");
    add("target_dry_spell", target.dry_spell_days, "1",
        "mean days of the dry spell that a dry day lies in");
    add(kFittedDrySpell, fitted->dry_spell_days, "1", "the same in the last trial runs");
  }
  add_tails(group, plan, record);
  group.attributes[kCalibratedFor] = calibration_key(plan);
  return group;
}

void add_known_flags(Group& root, const Plan& plan) {
  const Stations& stations = plan.observed.stations;
  std::vector<int8_t> flags(plan.period.count * stations.size());
  for (size_t s = 0; s < stations.size(); ++s) {
    const Station* gauge = find_station(plan.gauges, stations[s].id);
    for (int64_t t = 0; gauge != nullptr && t < plan.period.count; ++t) {
      const float mm = plan.known_mm[gauge - plan.gauges.data()].on(plan.first_simulated_day + t);
      flags[t * stations.size() + s] = std::isnan(mm) ? 0 : 1;
    }
  }
  std::vector<Dimension> shape{{"time", plan.period.count}};
  if (stations.size() > 1) shape.push_back({"station", std::ssize(stations)});
  root.add(kKnown, shape, std::move(flags), "", "1 where the value was given and not simulated");
}

}  // namespace

Outline outline_of(const Plan& plan, const Record& record) {
  return {
      plan.period,
      plan.places.stored(),
      {.follows_dates = plan.options.trend || !plan.known_mm.empty() || !plan.covariates.empty(),
       .copies_record = true,
       .is_capped_by_record =
           std::ranges::none_of(record.tails, &std::optional<ParetoTail>::has_value),
       .holds_catchment_means = !plan.places.catchments.empty(),
       .has_changed_climate = plan.changes.has_value(),
       .wet_threshold_mm = kWetDayMm,
       .record_years = plan.observed.training.years(),
       .refits = plan.experiment.refits},
      plan.weather ? plan.weather->layout : WeatherLayout{}};
}

Layout layout_of(const Plan& plan, const Record& record, const Calibration::Statistics& target,
                 const Calibrated& calibrated) {
  Layout layout{outline_of(plan, record)};
  if (!plan.is_elsewhere()) layout.variables.push_back(source_day_variable());
  if (plan.experiment.refits > 0) layout.variables.push_back(fit_index_variable());
  if (!plan.known_mm.empty() && !plan.is_elsewhere()) add_known_flags(layout.root, plan);
  if (const std::optional<GaugeTrial> trial = Simulator::gauge_trial_of(plan))
    trial->add_to(layout);

  Group& observed = layout.groups[kObservedGroup];
  add_gauges(observed, plan.observed);
  if (plan.changes) add_change_factors(observed, *plan.changes);
  if (plan.weather) plan.weather->add_record(observed);
  layout.groups[kModelGroup] = model_group(plan, record, target, calibrated);
  return layout;
}

std::optional<Calibrated> stored_calibration(const Plan& plan, Warnings& warnings) {
  if (!plan.experiment.model) return std::nullopt;
  const Group& group = plan.experiment.model->at(kModelGroup);
  if (text_attribute(group.attributes, kCalibratedFor) != calibration_key(plan)) {
    warnings.add(
        "the store under model was calibrated for another record, other options or another "
        "release, so this run does not use its calibration");
    return std::nullopt;
  }
  const auto value = [&](const char* name) { return group.at(name).as<double>().at(0); };
  Calibrated stored{{value(kHeavyWeight), value(kAverageThreshold), value(kDrySpellThreshold)}};
  if (group.find(kFittedMean) != nullptr) {
    stored.fitted = {value(kFittedMean), value(kFittedVariation), value(kFittedDrySpell)};
  }
  return stored;
}

}  // namespace ombros::ds_series

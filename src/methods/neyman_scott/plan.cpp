#include "methods/neyman_scott/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/neyman_scott/given_parameters.hpp"
#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/neyman_scott/request.hpp"
#include "methods/neyman_scott/store_layout.hpp"
#include "methods/shared/elevation.hpp"
#include "methods/shared/weather/weather_generator.hpp"
#include "schema/groups.hpp"

namespace ombros::neyman_scott {
namespace {

Stations gauges_of_rain(const Experiment& experiment, bool needs_positions) {
  const auto* rain = experiment.find<SeriesTable>("rain");
  if (rain == nullptr) return {};
  const auto* table = experiment.find<Stations>("stations");
  const std::vector<std::string> names = rain->names();
  if (names.size() == 1 && table != nullptr && find_station(*table, names.front()) != nullptr &&
      !needs_positions) {
    return {*find_station(*table, names.front())};
  }
  if (needs_positions || table != nullptr) return locate_gauges(experiment, names);
  Stations gauges;
  for (const std::string& name : names) gauges.push_back({name});
  return gauges;
}

/// The gauges of the rain if there is any, else the station table.
Stations named_places(const Experiment& experiment, const Plan& plan) {
  const auto* table = experiment.find<Stations>("stations");
  if (!plan.observed_gauges.empty() || table == nullptr) return plan.observed_gauges;
  if (plan.model.variant == Variant::nsrp) return *table;
  std::vector<std::string> ids;
  for (const Station& station : *table) ids.push_back(station.id);
  return locate_gauges(experiment, ids);
}

/// A round cell size that puts at most a thousand cells on the catchments.
double catchment_cell_m(const Experiment& experiment) {
  const auto* catchments = experiment.find<Catchments>("catchments");
  double area_m2 = 0;
  for (size_t i = 0; catchments != nullptr && i < catchments->size(); ++i) {
    area_m2 += (*catchments)[i].area();
  }
  double cell_m = 125;
  while (area_m2 / (cell_m * cell_m) > 1000) cell_m *= 2;
  return cell_m;
}

void set_up_model(const Experiment& experiment, Stations gauges, Plan& plan) {
  Model& model = plan.model;
  const bool is_by_centre = plan.options.is_paper || plan.origin == Origin::parameters;
  if (model.variant == Variant::nsar) {
    model.activation =
        plan.options.activation.value_or(is_by_centre ? Activation::centre : Activation::local);
  }
  model.interpolation = plan.options.interpolation;
  model.km_per_unit = km_per_unit(experiment);
  if (gauges.empty()) {
    // Uniform parameters hold anywhere, so any place can be their node.
    const Point first = points_of(plan.places.simulated).front();
    gauges.push_back({"site", first.x, first.y});
  }
  if (const auto* elevation = experiment.find<Field>("elevation")) {
    for (Station& gauge : gauges) {
      if (!std::isnan(gauge.elevation_m)) continue;
      gauge.elevation_m = mean_elevation_m(*elevation, gauge.x, gauge.y);
    }
  }
  model.gauges = std::move(gauges);
  if (plan.origin != Origin::parameters) return;
  read_parameters(experiment.file.at("parameters"), model);
  interpolate_other_gauges(model);
}

void demand_unseen(const Experiment& experiment, const Model& model) {
  for (size_t gauge = 0; gauge < model.gauges.size(); ++gauge) {
    const auto was_fitted = [&](const MonthModel& month) { return month.sites[gauge].is_node; };
    if (experiment.is_withheld(model.gauges[gauge].id) &&
        std::ranges::any_of(model.types.front(), was_fitted)) {
      experiment.fail("withhold",
                      fmt::format("names '{}', to which the model was fitted; fit again "
                                  "without it",
                                  model.gauges[gauge].id));
    }
  }
}

void set_up_places(const Experiment& experiment, Plan& plan, Warnings& warnings) {
  const bool is_one_site = plan.model.variant == Variant::nsrp;
  const bool is_earlier = plan.origin == Origin::earlier_store;
  const bool has_table = experiment.inputs.contains("stations");
  plan.observed_gauges = gauges_of_rain(experiment, !is_one_site && (has_table || !is_earlier));
  for (Station& gauge : plan.observed_gauges) {
    if (!is_earlier || is_one_site || has_table) break;
    const Station* known = find_station(plan.model.gauges, gauge.id);
    gauge = known != nullptr ? *known : locate_gauges(experiment, {&gauge.id, 1}).front();
  }
  Stations gauges = named_places(experiment, plan);
  if (gauges.empty() && is_earlier) gauges = plan.model.gauges;
  if (is_one_site) {
    demand_one_site(experiment, gauges);
    if (gauges.empty()) gauges.push_back({"site"});
  }
  plan.places = choose_places(experiment, gauges, catchment_cell_m(experiment), warnings);
  if (place_count(plan.places.simulated) == 0) {
    experiment.fail("inputs.stations",
                    "is needed to know where to simulate; give it, or "
                    "inputs.targets, inputs.catchments or grid");
  }
  if (is_earlier) return demand_unseen(experiment, plan.model);
  set_up_model(experiment, std::move(gauges), plan);
}

void set_up_training(const Experiment& experiment, Plan& plan, Warnings& warnings) {
  const auto* rain = experiment.find<SeriesTable>("rain");
  if (rain != nullptr) plan.training = experiment.training_span(rain->time);
  if (plan.origin == Origin::earlier_store) {
    plan.finest_fitted = earlier_finest_fitted(experiment);
    if (rain == nullptr && experiment.model->contains(kObservedGroup)) {
      plan.training = read_gauges(experiment.model->at(kObservedGroup)).training;
    }
    return;
  }
  if (rain == nullptr) return;
  // What is said of a fit's data does not hold where they are only compared with.
  Warnings unheard;
  plan.targets =
      observe_targets(experiment, plan.options, plan.origin == Origin::fit ? warnings : unheard);
  if (plan.origin != Origin::fit) return;
  plan.finest_fitted = 10 * kDay;
  for (const WeightedStatistic& one : plan.targets->table.statistics()) {
    if (one.weight > 0) plan.finest_fitted = std::min(plan.finest_fitted, one.statistic.duration);
  }
  if (std::ranges::none_of(plan.targets->table.statistics(), &WeightedStatistic::weight)) {
    experiment.fail("options.weights", "leaves nothing to fit; give some statistics a weight");
  }
}

/// What `period` leaves open is taken from here.
Span default_period(const Experiment& experiment, Span training, Seconds step) {
  if (training.start < training.end) {
    // The days of a finer record start at midnight in the fit, and so they do here.
    const auto* rain = experiment.find<SeriesTable>("rain");
    if (rain != nullptr && rain->time.step < step && kDay % step == 0) {
      training.start = ceil_div(training.start, step) * step;
    }
    return training;
  }
  const Window& period = experiment.period;
  if (!period.years && !(period.start && period.end) && experiment.realizations > 0) {
    experiment.fail("period",
                    "is needed where there is no record to take it from; write it as "
                    "{start: 2001-01-01, years: 100}");
  }
  const Seconds start = period.start.value_or(start_of({2001, 1, 1}));
  return {start, add_years(start, 1)};
}

void set_up_time(const Experiment& experiment, Plan& plan, Warnings& warnings) {
  const Seconds step = experiment.step.value_or(kHour);
  if (step < kMinute || step > kDay) {
    experiment.fail("step", fmt::format("is {}; it must be from 1min to 1d (export sums further)",
                                        duration_text(step)));
  }
  plan.time = experiment.period_axis(default_period(experiment, plan.training, step), step);
  if (experiment.realizations == 0 || plan.finest_fitted == 0) return;
  if (step < kHour) {
    warnings.add(fmt::format(
        "the step of {} is {}: cells rain evenly, so the largest bursts of minutes come out up to "
        "half too low, even if fitted to so fine a gauge; simulate at 1h, and add a link with "
        "method: disaggregate under then",
        duration_text(step),
        step < plan.finest_fitted
            ? "below the finest duration that was fitted, " + duration_text(plan.finest_fitted)
            : "finer than this model can be trusted"));
  } else if (step < plan.finest_fitted) {
    warnings.add(
        fmt::format("the step of {} is below the finest duration that was fitted, {}, so bursts "
                    "shorter than that are not to be trusted; give hourly gauges and their "
                    "statistics a weight, or simulate at 1d and add a link with method: "
                    "disaggregate under then",
                    duration_text(step), duration_text(plan.finest_fitted)));
  }
}

void set_up_refits(const Experiment& experiment, Plan& plan) {
  constexpr double kFewestYearsToResample = 5;
  if (plan.origin == Origin::earlier_store)
    plan.earlier_refits = earlier_refits(experiment, plan.model);
  if (experiment.refits == 0) return;
  if (plan.origin == Origin::parameters)
    forbid(experiment, "refits", "with parameters, where nothing is fitted");
  if (plan.origin == Origin::earlier_store &&
      experiment.refits != std::ssize(plan.earlier_refits)) {
    experiment.fail("refits",
                    fmt::format("is {}, but model was fitted with {}; remove it, or fit again",
                                experiment.refits, plan.earlier_refits.size()));
  }
  if (plan.origin == Origin::fit && plan.training.years() < kFewestYearsToResample - 0.01) {
    experiment.fail(
        "refits",
        fmt::format("needs {} years of record to draw from, and there are {:.1f}; remove it",
                    kFewestYearsToResample, plan.training.years()));
  }
}

/// This experiment's record, or else that of the earlier store.
std::optional<ObservedGauges> record_of(const Experiment& experiment, const Plan& plan) {
  if (const auto* rain = experiment.find<SeriesTable>("rain")) {
    return ObservedGauges{*rain, plan.observed_gauges, experiment.withhold, plan.training};
  }
  if (!experiment.model || !experiment.model->contains(kObservedGroup)) return std::nullopt;
  return read_gauges(experiment.model->at(kObservedGroup));
}

/// Whether the report can compare the members themselves with the gauges.
bool members_reach(const Plan& plan, const Stations& gauges) {
  if (plan.model.variant == Variant::nsrp) return true;
  if (!plan.places.catchments.empty()) return false;
  const Grid* grid = std::get_if<Grid>(&plan.places.simulated);
  if (grid != nullptr && plan.time.span().years() < 0.99) return false;
  return std::ranges::any_of(gauges, [&](const Station& gauge) {
    return grid != nullptr
               ? grid->cell_at(gauge.x, gauge.y).has_value()
               : find_station(std::get<Stations>(plan.places.simulated), gauge.id) != nullptr;
  });
}

/// Of the gauges that have a value and are not withheld, in the training period.
Daily daily_mean_mm(const ObservedGauges& record) {
  const SeriesTable rain = record.rain.inside(record.training);
  const MonthlyWindows days(rain.time, kDay);
  const Seconds start =
      rain.time.step == kDay ? rain.time.start : ceil_div(rain.time.start, kDay) * kDay;
  Daily mean{day_number(start)};
  std::vector<float> counts;
  for (const Series& gauge : rain.columns) {
    if (std::ranges::count(record.withheld, gauge.name) > 0) continue;
    const std::vector<float> sums = days.sums(gauge.values);
    mean.values.resize(sums.size());
    counts.resize(sums.size());
    for (size_t day = 0; day < sums.size(); ++day) {
      if (std::isnan(sums[day])) continue;
      mean.values[day] += sums[day];
      counts[day] += 1;
    }
  }
  for (size_t day = 0; day < counts.size(); ++day) mean.values[day] /= counts[day];
  return mean;
}

/// What goes into the store beside the members' rain.
void set_up_companions(const Experiment& experiment, Plan& plan, Warnings& warnings) {
  if (plan.targets) plan.change_factors = plan.targets->change_factors;
  if (experiment.model && experiment.model->contains(kObservedGroup)) {
    plan.change_factors = read_change_factors(experiment.model->at(kObservedGroup));
  }
  plan.weather = WeatherPlan::of(experiment, plan.time, plan.options.latitude_deg,
                                 plan.change_factors, warnings);
  if (!plan.weather) forbid(experiment, "options.latitude", "without inputs.weather");
  const bool wants_trial = experiment.realizations > 0 && plan.model.variant != Variant::nsrp;
  if (!plan.weather && !wants_trial) return;
  const std::optional<ObservedGauges> record = record_of(experiment, plan);
  if (record && wants_trial && !members_reach(plan, record->stations)) {
    plan.trial = GaugeTrial::plan(*record, plan.time.step);
  }
  if (!plan.weather) return;
  if (!record || kDay % record->rain.time.step != 0) {
    experiment.fail(
        "inputs.weather",
        "needs daily or finer inputs.rain, to learn how weather goes with rain; give it");
  }
  plan.observed_mean_mm = daily_mean_mm(*record);
  demand_shared_days(experiment, *plan.weather, plan.observed_mean_mm);
}

}  // namespace

Plan make_plan(const Experiment& experiment, OptionReader& reader, Warnings& warnings) {
  Plan plan;
  plan.options = read_options(reader);
  reader.reject_unknown();
  plan.origin = origin_of(experiment);
  if (plan.origin != Origin::fit) {
    std::erase_if(plan.options.statistics,
                  [](auto& one) { return one.role != WeightedStatistic::Role::plain; });
  }
  if (plan.origin == Origin::earlier_store) plan.model = earlier_model(experiment);
  plan.model.variant = variant_of(experiment, plan);
  if (plan.origin == Origin::earlier_store) {
    reject_changed_options(experiment, reader);
  } else {
    reject_idle_options(plan, reader);
  }
  plan.option_records = reader.records();
  set_up_places(experiment, plan, warnings);
  set_up_training(experiment, plan, warnings);
  set_up_time(experiment, plan, warnings);
  set_up_refits(experiment, plan);
  set_up_companions(experiment, plan, warnings);
  return plan;
}

}  // namespace ombros::neyman_scott

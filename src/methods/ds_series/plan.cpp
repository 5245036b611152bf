#include "methods/ds_series/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/shared/change_factors.hpp"
#include "methods/shared/depth_change.hpp"
#include "methods/shared/direct_sampling/season.hpp"
#include "methods/shared/weather/weather_generator.hpp"

namespace ombros::ds_series {
namespace {

constexpr int64_t kLeastWetDays = 10;
constexpr int64_t kAdvisedYears = 20;
constexpr int64_t kLeastRefitYears = 5;
/// A day can be simulated if the record has values this close to its time of year.
constexpr int kSeasonReachDays = 15;
/// Interpolated rain is smooth, so finer cells would not change a catchment's mean.
constexpr double kCatchmentCellM = 1000;

const SeriesTable& daily_table(const Experiment& experiment, const std::string& name) {
  const SeriesTable& table = *experiment.find<SeriesTable>(name);
  if (table.time.step != kDay) {
    experiment.fail(
        "inputs." + name,
        fmt::format("has a step of {}, and ds-series needs days{}", duration_text(table.time.step),
                    table.time.step < kDay ? "; sum it with {path: FILE, step: 1d}" : ""));
  }
  return table;
}

ObservedGauges read_observed(const Experiment& experiment) {
  ObservedGauges observed;
  if (experiment.inputs.contains("rain")) {
    observed.rain = daily_table(experiment, "rain");
    for (const Series& gauge : observed.rain.columns) {
      observed.stations.push_back({gauge.name});
      if (experiment.is_withheld(gauge.name)) observed.withheld.push_back(gauge.name);
    }
  } else if (experiment.model) {
    observed = read_gauges(experiment.model->at(kObservedGroup));
  } else {
    experiment.file.fail(
        "lacks inputs.rain (the daily record of one gauge or a network); add it, as in 'inputs: "
        "{rain: gauge.csv}'");
  }
  if (experiment.inputs.contains("rain") || experiment.training.is_given()) {
    observed.training = experiment.training_span(observed.rain.time);
  }
  const bool needs_positions = experiment.grid || experiment.inputs.contains("targets") ||
                               experiment.inputs.contains("catchments") ||
                               !observed.withheld.empty();
  if (experiment.inputs.contains("stations") ||
      (needs_positions && std::isnan(observed.stations.front().x))) {
    observed.stations = locate_gauges(experiment, observed.rain.names());
  }
  return observed;
}

void check_gauge(const Plan& plan, const std::string& id, const Daily& rain) {
  const bool is_one = plan.observed.stations.size() == 1;
  const std::string at = is_one ? "" : " at " + id;
  const std::string where = plan.experiment.training.is_given()
                                ? " within training (" + span_text(plan.observed.training) + ")"
                                : "";
  const std::string exclude = is_one ? "" : ". Or name that gauge under exclude";
  if (rain.known_days() < kYearDays) {
    plan.experiment.fail(
        "inputs.rain",
        fmt::format("is too short{}: it has {} with a value{}, and ds-series needs {} at "
                    "least. Use a longer record; {} years or more are advised{}",
                    at, count_text(rain.known_days(), "day"), where, kYearDays, kAdvisedYears,
                    exclude));
  }
  const int64_t wet = std::ranges::count_if(rain.values, [](float mm) { return mm > 0; });
  if (wet < kLeastWetDays) {
    plan.experiment.fail(
        "inputs.rain", fmt::format("is {}all dry{}: it has {}{}, and ds-series needs {} at least. "
                                   "Check the column and the dates{}",
                                   wet > 0 ? "almost " : "", at, count_text(wet, "wet day"), where,
                                   kLeastWetDays, exclude));
  }
}

/// Fills the gaps of a network's training, and leaves only the days that then have every gauge.
void fill_training(Plan& plan, Warnings& warnings) {
  const std::vector<Daily> unfilled = plan.training_mm;
  // The stream is fixed, so that a calibration holds for any seed.
  Random random(0, "ds-series training gaps");
  plan.neighbours.emplace(unfilled).fill(plan.training_mm, random);
  const Daily whole = mean_of(plan.training_mm);
  std::vector<std::string> mostly_filled;
  size_t shortest = 0;
  for (size_t g = 0; g < unfilled.size(); ++g) {
    if (plan.training_mm[g].known_days() < plan.training_mm[shortest].known_days()) shortest = g;
    const int64_t own = unfilled[g].known_days();
    plan.filled_values += plan.training_mm[g].known_days() - own;
    if (2 * own < whole.known_days()) mostly_filled.push_back(plan.gauges[g].id);
  }
  if (whole.known_days() < kYearDays) {
    plan.experiment.fail(
        "inputs.rain",
        fmt::format("has too few days that {} shares with the other gauges to learn how they go "
                    "together; name it under exclude",
                    plan.gauges[shortest].id));
  }
  if (mostly_filled.empty()) return;
  warnings.add(fmt::format(
      "most of the training days at {} are filled from other gauges, so the rain there is less "
      "certain",
      list_text(mostly_filled)));
}

void read_training(Plan& plan, Warnings& warnings) {
  const ObservedGauges& observed = plan.observed;
  plan.training_offset = observed.rain.time.inside(observed.training).first;
  SeriesTable table = observed.rain.inside(observed.training);
  for (size_t g = 0; g < table.columns.size(); ++g) {
    if (std::ranges::count(observed.withheld, table.columns[g].name) > 0) continue;
    plan.gauges.push_back(observed.stations[g]);
    plan.training_mm.push_back({day_number(table.time.start), std::move(table.columns[g].values)});
    check_gauge(plan, plan.gauges.back().id, plan.training_mm.back());
  }
  if (plan.gauges.empty()) plan.experiment.fail("withhold", "leaves no gauge to learn from");
  if (plan.is_network()) fill_training(plan, warnings);
  plan.mean_mm = mean_of(plan.training_mm);
  if (plan.mean_mm.known_days() < kAdvisedYears * kYearDays / 2) {
    warnings.add(
        fmt::format("the record has only {:.1f} years of values, so members will repeat "
                    "stretches of it and know little of dry and wet years; {} years or "
                    "more are advised",
                    static_cast<double>(plan.mean_mm.known_days()) / kYearDays, kAdvisedYears));
  }
}

bool has_known(const Plan& plan, int64_t day) {
  return std::ranges::any_of(plan.known_mm,
                             [&](const Daily& gauge) { return !std::isnan(gauge.on(day)); });
}

/// Every day that must be simulated needs observations from its time of year. A network that
/// closes for the winter leaves those days missing.
void check_seasons(Plan& plan, Warnings& warnings) {
  using direct_sampling::day_of_year;
  std::bitset<kYearDays> is_observed;
  for (int64_t day = plan.mean_mm.first_day; day < plan.mean_mm.end_day(); ++day) {
    if (!std::isnan(plan.mean_mm.on(day))) is_observed.set(day_of_year(day));
  }
  std::bitset<kYearDays> is_covered;
  for (int64_t day = 0; day < kYearDays; ++day) {
    for (int shift = -kSeasonReachDays; is_observed[day] && shift <= kSeasonReachDays; ++shift) {
      is_covered.set((day + shift + kYearDays) % kYearDays);
    }
  }
  if (is_covered.all()) return;
  plan.unobserved_season = ~is_observed;
  for (int64_t i = 0; i < plan.period.count; ++i) {
    const int64_t day = plan.first_simulated_day + i;
    if (is_covered[day_of_year(day)] || has_known(plan, day)) continue;
    if (plan.is_network()) {
      warnings.add(fmt::format(
          "the record has no value on {} days of the year, so members are missing on those too",
          plan.unobserved_season.count()));
      return;
    }
    plan.experiment.fail(
        "inputs.rain", fmt::format("has no value within {} days of the time of year of {}, in any "
                                   "year, so that day cannot be simulated; use a record with all "
                                   "seasons, or a period inside the observed one",
                                   kSeasonReachDays, date_text(day * kDay)));
  }
  plan.unobserved_season.reset();
}

/// The columns of `inputs.known` in the order of the gauges. One gauge needs no name.
std::vector<Daily> known_by_gauge(const Plan& plan, const SeriesTable& table) {
  const int64_t first_day = day_number(table.time.start);
  if (plan.observed.stations.size() == 1 && table.columns.size() == 1) {
    return {{first_day, table.columns[0].values}};
  }
  const std::vector<std::string> names = plan.observed.rain.names();
  for (const Series& column : table.columns) {
    if (std::ranges::count(names, column.name) > 0) continue;
    plan.experiment.fail(
        "inputs.known",
        fmt::format("has the gauge '{}', which inputs.rain lacks ({}); choose those that it has "
                    "with {{path: FILE, column: NAME}}",
                    column.name, list_text(names, 4)));
  }
  std::vector<Daily> known;
  for (const Station& gauge : plan.gauges) {
    const Series* column = table.find(gauge.id);
    known.push_back(
        {first_day, column != nullptr ? column->values : std::vector(table.time.count, kMissing)});
  }
  return known;
}

void read_known(Plan& plan, Warnings& warnings) {
  plan.known_mm = known_by_gauge(plan, daily_table(plan.experiment, "known"));
  const int64_t first = plan.first_simulated_day;
  if (std::ranges::all_of(plan.known_mm, [&](const Daily& gauge) {
        return gauge.known_days(first - kYearDays, plan.period.count + 2 * kYearDays) == 0;
      })) {
    plan.experiment.fail("inputs.known",
                         fmt::format("has no value in or near the period ({}), so it would have no "
                                     "effect; change the period or remove it",
                                     span_text(plan.period.span())));
  }
  if (mean_of(plan.known_mm).known_days(first, plan.period.count) == plan.period.count) {
    warnings.add(
        "every day of the period is in inputs.known, so nothing is simulated and all "
        "members are equal");
  }
}

std::vector<Covariate> read_covariates(const Plan& plan) {
  const Experiment& experiment = plan.experiment;
  const SeriesTable& table = daily_table(experiment, "covariates");
  const Daily& rain = plan.mean_mm;
  std::vector<Covariate> covariates;
  for (const Series& column : table.columns) {
    Daily series{day_number(table.time.start), column.values};
    int64_t shared = 0;
    for (int64_t day = rain.first_day; day < rain.end_day(); ++day) {
      shared += std::isnan(rain.on(day) + series.on(day)) ? 0 : 1;
    }
    if (shared < kYearDays) {
      experiment.fail("inputs.covariates",
                      fmt::format("has {} of '{}' on which the rain is known too, and needs {} to "
                                  "learn how they go together; choose other columns or dates",
                                  count_text(shared, "day"), column.name, kYearDays));
    }
    if (series.known_days(plan.first_simulated_day, plan.period.count) == 0) {
      experiment.fail("inputs.covariates",
                      fmt::format("has no value of '{}' in the period ({}), so it would have no "
                                  "effect; change the period or remove it",
                                  column.name, span_text(plan.period.span())));
    }
    covariates.push_back({column.name, std::move(series), !column.labels.empty()});
  }
  return covariates;
}

void check_trend_and_refits(const Plan& plan) {
  const Experiment& experiment = plan.experiment;
  const int64_t lead = plan.first_simulated_day - plan.first_training_day();
  if (plan.options.trend && (lead < 0 || lead + plan.period.count > plan.training_days())) {
    experiment.fail("options.trend",
                    fmt::format("needs a period inside the training record ({}), as a trend cannot "
                                "be carried beyond it; the period is {}",
                                span_text(plan.observed.training), span_text(plan.period.span())));
  }
  if (experiment.refits == 0) return;
  if (plan.options.trend) {
    experiment.fail("refits", "shuffles the years, which leaves no trend; remove one of the two");
  }
  if (plan.mean_mm.known_days() < kLeastRefitYears * kYearDays) {
    experiment.fail(
        "refits", fmt::format("needs {} years of values to resample; remove it", kLeastRefitYears));
  }
}

}  // namespace

Daily mean_of(const std::vector<Daily>& gauges) {
  Daily mean = gauges.front();
  for (size_t g = 1; g < gauges.size(); ++g) {
    for (int64_t t = 0; t < mean.days(); ++t) mean.values[t] += gauges[g].values[t];
  }
  for (float& mm : mean.values) mm /= static_cast<float>(gauges.size());
  return mean;
}

bool Plan::is_elsewhere() const {
  return std::holds_alternative<Grid>(places.simulated) || experiment.inputs.contains("targets");
}

Plan::Plan(const Experiment& given, const Options& chosen, Warnings& warnings)
    : experiment(given), options(chosen), observed(read_observed(experiment)) {
  read_training(*this, warnings);
  period = experiment.period_axis(observed.training, kDay);
  first_simulated_day = day_number(period.start);
  check_trend_and_refits(*this);
  if (experiment.inputs.contains("known")) read_known(*this, warnings);
  if (experiment.inputs.contains("covariates")) covariates = read_covariates(*this);
  check_seasons(*this, warnings);

  places = choose_places(experiment, observed.stations, kCatchmentCellM, warnings);
  if (experiment.inputs.contains("elevation") && !interpolates()) {
    experiment.fail("inputs.elevation",
                    "has no effect at the gauges; add grid, inputs.targets or inputs.catchments, "
                    "or remove it");
  }
  changes = change_factors_of(experiment, warnings, DepthChange::unsupported());
  if (!changes && experiment.model_traits.has_changed_climate) {
    warnings.add(
        "the change factors of the store under model are not applied, so this run has the record's "
        "climate; name them again as inputs.change_factors to keep them");
  }
  weather = WeatherPlan::of(experiment, period, options.latitude_deg, changes, warnings);
  if (weather) demand_shared_days(experiment, *weather, mean_mm);
}

}  // namespace ombros::ds_series

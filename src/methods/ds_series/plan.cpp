#include "methods/ds_series/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/text.hpp"
#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::ds_series {
namespace {

constexpr int64_t kLeastWetDays = 10;
constexpr int64_t kAdvisedYears = 20;
/// A day can be simulated if the record has values this close to its time of year.
constexpr int kSeasonReachDays = 15;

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

const SeriesTable& one_gauge(const Experiment& experiment, const std::string& name) {
  const SeriesTable& table = daily_table(experiment, name);
  if (table.columns.size() != 1) {
    experiment.fail("inputs." + name,
                    fmt::format("has {} gauges ({}), and ds-series takes one; choose it with "
                                "{{path: FILE, column: NAME}}",
                                table.columns.size(), list_text(table.names(), 4)));
  }
  return table;
}

void check_training(const Experiment& experiment, const Plan& plan, Warnings& warnings) {
  const Daily& rain = plan.training_mm;
  const std::string where = experiment.training.is_given()
                                ? " within training (" + span_text(plan.training_span) + ")"
                                : "";
  const int64_t known = rain.known_days(rain.first_day, rain.days());
  if (known < kYearDays) {
    experiment.fail("inputs.rain",
                    fmt::format("is too short: it has {} with a value{}, and ds-series needs {} at "
                                "least. Use a longer record; {} years or more are advised",
                                count_text(known, "day"), where, kYearDays, kAdvisedYears));
  }
  const int64_t wet = std::ranges::count_if(rain.values, [](float mm) { return mm > 0; });
  if (wet < kLeastWetDays) {
    experiment.fail(
        "inputs.rain",
        fmt::format("is {}all dry: it has {}{}, and ds-series needs {} at least. Check "
                    "the column and the dates",
                    wet > 0 ? "almost " : "", count_text(wet, "wet day"), where, kLeastWetDays));
  }
  if (known < kAdvisedYears * kYearDays / 2) {
    warnings.add(
        fmt::format("the record has only {:.1f} years of values, so members will repeat "
                    "stretches of it and know little of dry and wet years; {} years or "
                    "more are advised",
                    static_cast<double>(known) / kYearDays, kAdvisedYears));
  }
}

/// Every day that must be simulated needs observations from its time of year.
void check_seasons(const Experiment& experiment, const Plan& plan) {
  const auto day_of_year = [](int64_t day) {
    return static_cast<int64_t>(direct_sampling::season_phase(day) * kYearDays);
  };
  std::array<bool, kYearDays> is_observed{};
  const Daily& rain = plan.training_mm;
  for (int64_t i = 0; i < rain.days(); ++i) {
    if (!std::isnan(rain.values[i])) is_observed[day_of_year(rain.first_day + i)] = true;
  }
  std::array<bool, kYearDays> is_covered{};
  for (int64_t day = 0; day < kYearDays; ++day) {
    for (int shift = -kSeasonReachDays; is_observed[day] && shift <= kSeasonReachDays; ++shift) {
      is_covered[(day + shift + kYearDays) % kYearDays] = true;
    }
  }
  if (std::ranges::count(is_covered, false) == 0) return;
  for (int64_t i = 0; i < plan.period.count; ++i) {
    const int64_t day = plan.first_simulated_day + i;
    const bool is_known = plan.known_mm && !std::isnan(plan.known_mm->on(day));
    if (is_covered[day_of_year(day)] || is_known) continue;
    experiment.fail("inputs.rain",
                    fmt::format("has no value within {} days of the time of year of {}, in any "
                                "year, so that day cannot be simulated; use a record with all "
                                "seasons, or a period inside the observed one",
                                kSeasonReachDays, date_text(day * kDay)));
  }
}

Daily read_known(const Experiment& experiment, const Plan& plan, Warnings& warnings) {
  const SeriesTable& table = one_gauge(experiment, "known");
  Daily known{day_number(table.time.start), table.columns[0].values};
  const int64_t first = plan.first_simulated_day;
  if (known.known_days(first - kYearDays, plan.period.count + 2 * kYearDays) == 0) {
    experiment.fail("inputs.known",
                    fmt::format("has no value in or near the period ({}), so it would have no "
                                "effect; change the period or remove it",
                                span_text(plan.period.span())));
  }
  if (known.known_days(first, plan.period.count) == plan.period.count) {
    warnings.add(
        "every day of the period is in inputs.known, so nothing is simulated and all "
        "members are equal");
  }
  return known;
}

std::vector<Covariate> read_covariates(const Experiment& experiment, const Plan& plan) {
  const SeriesTable& table = daily_table(experiment, "covariates");
  const Daily& rain = plan.training_mm;
  std::vector<Covariate> covariates;
  for (const Series& column : table.columns) {
    Daily series{day_number(table.time.start), column.values};
    int64_t shared = 0;
    for (int64_t day = rain.first_day; day < rain.first_day + rain.days(); ++day) {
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

}  // namespace

Plan make_plan(const Experiment& experiment, const Options& options, Warnings& warnings) {
  const SeriesTable& table = one_gauge(experiment, "rain");
  Plan plan{table.columns[0].name, experiment.training_span(table.time)};
  plan.training_offset = table.time.inside(plan.training_span).first;
  plan.training_mm = {day_number(plan.training_span.start),
                      table.inside(plan.training_span).columns[0].values};
  check_training(experiment, plan, warnings);

  plan.period = experiment.period_axis(plan.training_span, kDay);
  plan.first_simulated_day = day_number(plan.period.start);
  const int64_t lead = plan.first_simulated_day - plan.training_mm.first_day;
  if (options.trend && (lead < 0 || lead + plan.period.count > plan.training_mm.days())) {
    experiment.fail("options.trend",
                    fmt::format("needs a period inside the training record ({}), as a trend cannot "
                                "be carried beyond it; the period is {}",
                                span_text(plan.training_span), span_text(plan.period.span())));
  }
  if (experiment.inputs.contains("known")) plan.known_mm = read_known(experiment, plan, warnings);
  if (experiment.inputs.contains("covariates")) plan.covariates = read_covariates(experiment, plan);
  check_seasons(experiment, plan);
  return plan;
}

}  // namespace ombros::ds_series

#include "methods/disaggregate/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "methods/disaggregate/record_checks.hpp"

namespace ombros::disaggregate {
namespace {

Stations gauges_of(const Experiment& experiment, const Outline& rain) {
  const auto* places = std::get_if<Stations>(&rain.places);
  if (places == nullptr) {
    experiment.fail("inputs.rain",
                    "is a grid; the method downscale refines grids, and this one takes gauges or "
                    "catchment means");
  }
  if (rain.time.step == 0 || !rain.time.is_consecutive()) {
    experiment.fail("inputs.rain", "is not a series of steps that follow one another; give one");
  }
  Stations gauges = *places;
  if (const auto* stations = experiment.find<Stations>("stations")) {
    for (Station& gauge : gauges) {
      const Station* listed = find_station(*stations, gauge.id);
      if (listed == nullptr && std::isnan(gauge.x)) {
        experiment.fail("inputs.stations",
                        fmt::format("lacks the gauge '{}' of inputs.rain; add a row", gauge.id));
      }
      if (listed != nullptr) gauge = *listed;
    }
  }
  return gauges;
}

/// The steps that start inside `period`, so that a date means the same day as in the table.
TimeAxis::Slice period_of(const Experiment& experiment, const TimeAxis& coarse) {
  const Span span = experiment.period.resolve(coarse.span());
  const int64_t first = ceil_div(span.start - coarse.start, coarse.step);
  const int64_t end = ceil_div(span.end - coarse.start, coarse.step);
  if (first < 0 || end > coarse.count || first >= end) {
    experiment.fail("period", fmt::format("({}) must lie inside inputs.rain ({}), which it cuts; "
                                          "choose dates there, or leave it out",
                                          span_text(span), span_text(coarse.span())));
  }
  return {first, end - first};
}

GaugeRecords training_records(const Experiment& experiment) {
  const GaugeRecords& all = *experiment.find<GaugeRecords>("fine");
  Span whole = all.front().time.span();
  for (const SeriesTable& record : all) {
    whole = {std::min(whole.start, record.time.start), std::max(whole.end, record.time.span().end)};
  }
  const Span training = experiment.training.resolve(whole);
  GaugeRecords records;
  for (const SeriesTable& record : all) {
    if (record.time.inside(training).count == 0) {
      experiment.fail(
          "training",
          fmt::format("({}) holds nothing of the record of {} in inputs.fine ({}), which it cuts; "
                      "choose dates inside it",
                      span_text(training), duration_text(record.time.step),
                      span_text(record.time.span())));
    }
    records.push_back(record.inside(training));
  }
  return records;
}

Seconds output_step(const Experiment& experiment, Seconds coarse, Seconds finest) {
  if (finest >= coarse) {
    experiment.fail("inputs.fine",
                    fmt::format("has steps of {}, no finer than the {} of inputs.rain; give a "
                                "record with shorter steps",
                                duration_text(finest), duration_text(coarse)));
  }
  const Seconds step = experiment.step.value_or(finest);
  if (step < finest) {
    experiment.fail("step", fmt::format("({}) is finer than the {} of inputs.fine; add a finer "
                                        "record to that list, or choose a longer step",
                                        duration_text(step), duration_text(finest)));
  }
  if (step >= coarse || coarse % step != 0) {
    Seconds advised = std::min(step, coarse / 2);
    while (advised >= finest && coarse % advised != 0) --advised;
    if (advised < finest) advised = finest;
    while (coarse % advised != 0) ++advised;
    experiment.fail(
        "step",
        fmt::format("({}{}) does not divide the {} of inputs.rain into parts; {}",
                    duration_text(step), experiment.step ? "" : ", as in inputs.fine",
                    duration_text(coarse),
                    advised < coarse ? "set one that does, such as " + duration_text(advised)
                                     : "give a finer record"));
  }
  return step;
}

/// The time for which a record has values, summed over its gauges.
Seconds known_time(const SeriesTable& record) {
  int64_t steps = 0;
  for (const Series& gauge : record.columns) {
    steps += std::ranges::count_if(gauge.values, [](float value) { return !std::isnan(value); });
  }
  return steps * record.time.step;
}

/// Gives each rung the longest record that is fine enough, and drops the others.
void choose_records(Plan& plan, Warnings& warnings) {
  GaugeRecords all = std::exchange(plan.records, {});
  std::vector<Seconds> lengths(all.size());
  if (all.size() > 1) std::ranges::transform(all, lengths.begin(), known_time);
  for (const Rung& rung : plan.rungs) {
    size_t best = 0;
    for (size_t r = 1; r < all.size(); ++r) {
      const bool best_divides = rung.part % all[best].time.step == 0;
      if (rung.part % all[r].time.step == 0 && (!best_divides || lengths[r] > lengths[best])) {
        best = r;
      }
    }
    plan.record_of_rung.push_back(best);
    if (rung.part % all[best].time.step != 0 && &rung == &plan.rungs.back()) {
      warnings.add(fmt::format(
          "steps of {} are not whole steps of the fine record's {}, whose rain is shared out by "
          "time; that makes the sharpest bursts a little too weak",
          duration_text(rung.part), duration_text(all[best].time.step)));
    }
  }
  for (size_t r = 0; r < all.size(); ++r) {
    if (std::ranges::count(plan.record_of_rung, r) == 0) {
      warnings.add(fmt::format(
          "the record of {} in inputs.fine is not used: another that is fine enough is longer",
          duration_text(all[r].time.step)));
      continue;
    }
    std::ranges::replace(plan.record_of_rung, r, plan.records.size());
    plan.records.push_back(std::move(all[r]));
  }
}

void plan_design(const Experiment& experiment, const Options& options, Plan& plan) {
  const auto* columns = experiment.find<NumberTable>("idf");
  if (columns == nullptr) return;
  plan.design = DesignTable::of(*columns);
  if (!options.follows_idf) return;
  for (const Seconds duration : plan.design.durations()) {
    if (duration % plan.time.step == 0 && duration < plan.coarse_time().step) {
      plan.steering_durations.push_back(duration);
    }
  }
  if (!plan.steering_durations.empty()) return;
  experiment.fail(
      "inputs.idf",
      fmt::format("has no duration below {} that is made of steps of {}, so it cannot "
                  "steer the bursts; add such rows, or set options.follow_idf to false",
                  duration_text(plan.coarse_time().step), duration_text(plan.time.step)));
}

SeriesTable weather_of_dates(const Experiment& experiment, const Plan& plan) {
  const auto* table = experiment.find<SeriesTable>("weather");
  const Outline& rain = plan.rain->outline();
  const Span span = plan.time.span();
  if (table == nullptr || !rain.weather.columns.empty() ||
      rain.traits.origin != Traits::Origin::rain_that_fell || span.end <= table->time.start ||
      table->time.span().end <= span.start) {
    return {};
  }
  const int64_t first = floor_div(span.start - table->time.start, kDay);
  SeriesTable weather = table->on(
      {table->time.start_of(first), kDay, ceil_div(span.end - table->time.start, kDay) - first});
  std::erase_if(weather.columns, [](const Series& column) { return !column.labels.empty(); });
  return weather;
}

}  // namespace

Plan make_plan(const Experiment& experiment, const Options& options, Warnings& warnings) {
  Plan plan{experiment.find_ensemble("rain")};
  plan.gauges = gauges_of(experiment, plan.rain->outline());
  const TimeAxis& coarse = plan.coarse_time();
  plan.period = period_of(experiment, coarse);
  plan.records = training_records(experiment);
  const Seconds step = output_step(experiment, coarse.step, plan.records.front().time.step);
  plan.time = TimeAxis::covering(coarse.cut(plan.period).span(), step);

  std::vector<Seconds> record_steps;
  for (const SeriesTable& record : plan.records) record_steps.push_back(record.time.step);
  const std::vector<Seconds> ladder = ladder_of(coarse.step, step, record_steps);
  const Seconds origin = coarse.start - plan.first_block() * coarse.step;
  for (size_t i = 1; i < ladder.size(); ++i)
    plan.rungs.push_back({ladder[i - 1], ladder[i], origin});
  choose_records(plan, warnings);
  check_records(experiment, options, plan, warnings);

  plan_design(experiment, options, plan);
  plan.weather = weather_of_dates(experiment, plan);
  if (plan.rain->outline().traits.holds_catchment_means) {
    warnings.add(
        "inputs.rain holds means over catchments, and a gauge has sharper bursts than an area; "
        "give such means as inputs.fine too, or use the method downscale");
  }
  return plan;
}

}  // namespace ombros::disaggregate

#include "methods/disaggregate/store_layout.hpp"

#include "methods/shared/earlier_link.hpp"
#include "schema/disaggregation.hpp"
#include "schema/observed_records.hpp"
#include "statistics/longer_steps.hpp"

namespace ombros::disaggregate {
namespace {

/// The sites' own fine gauges by the hour, under their sites' names, for the general report.
void add_own_gauges(const Plan& plan, const Model& model, Group& observed) {
  const size_t r = plan.record_of_rung.front();
  const SeriesTable& record = plan.records[r];
  const Seconds step = std::max({record.time.step, plan.time.step, kHour});
  SeriesTable own{lined_up(record.time, step, plan.time.start)};
  for (size_t g = 0; g < record.columns.size(); ++g) {
    const int32_t gauge = model.own_gauges[r][g];
    if (gauge == FineGauges::kBorrowed) continue;
    own.columns.push_back(
        {plan.gauges[gauge].id, on_longer_steps(record.columns[g].values, record.time, own.time)});
  }
  if (own.columns.empty() || own.time.count == 0) return;
  add_gauges(observed, {own, plan.gauges, {}, own.time.span()}, kFineRecord);
}

Group model_group(const Plan& plan, const Model& model, const Steering& steering) {
  Group group;
  const auto add = [&](const char* name, const char* units, const char* meaning, auto value_of) {
    std::vector<double> values;
    for (const Splitter& splitter : model.cascade) {
      values.push_back(static_cast<double>(value_of(splitter)));
    }
    group.add(name, {{"rung", std::ssize(plan.rungs)}}, std::move(values), units, meaning);
  };
  add("block_seconds", "", "the length that is split",
      [](const Splitter& one) { return one.library().rung().block; });
  add("part_seconds", "", "the length of its parts",
      [](const Splitter& one) { return one.library().rung().part; });
  add("analogues", "1", "wet blocks to choose from",
      [](const Splitter& one) { return one.library().of_gauges().blocks().size(); });
  add("sharpening", "K-1", "growth of ln(power) with temperature",
      [](const Splitter& one) { return one.sharpening_per_kelvin(); });
  group.add("power", {{"rung", std::ssize(plan.rungs)}}, steering.powers, "1",
            "power on the parts of heavy blocks that steers them towards the design depths");
  return group;
}

}  // namespace

Outline outline_of(const Plan& plan) {
  Outline outline = outline_after(*plan.rain, plan.time, plan.gauges);
  const Traits& before = plan.rain->outline().traits;
  if (before.structure == Traits::Structure::series) {
    outline.traits.wet_threshold_mm = before.wet_threshold_mm;
  }
  for (const Series& column : plan.weather.columns) {
    outline.weather.days = plan.weather.time;
    outline.weather.columns.push_back(WeatherColumn::named(column.name, column.units));
  }
  return outline;
}

Layout layout_of(const Experiment& experiment, const Plan& plan, const Model& model,
                 const Steering& steering) {
  Layout layout = layout_after(experiment, *plan.rain, outline_of(plan));
  add_own_gauges(plan, model, layout.groups[kObservedGroup]);
  Disaggregation learnt{.coarse_step = plan.coarse_time().step,
                        .design = plan.design,
                        .follows_design = !plan.steering_durations.empty()};
  for (size_t r = 0; r < plan.records.size(); ++r) {
    learnt.records.push_back({plan.records[r], model.own_gauges[r]});
  }
  layout.groups[kDisaggregationGroup] = learnt.group();
  layout.groups[kModelGroup] = model_group(plan, model, steering);
  return layout;
}

}  // namespace ombros::disaggregate

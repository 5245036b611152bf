#include "report/events/merge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "core/text.hpp"
#include "report/events/cross_validation.hpp"
#include "report/events/totals.hpp"
#include "report/events/wind.hpp"
#include "report/events/withheld.hpp"
#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kMaps = "Maps";
constexpr Theme kPattern{
    "Distribution and pattern",
    "The members take their distribution from the gauges and the radar together, and their "
    "pattern from the radar. Neither is the truth, so nothing here is rated. The asymmetry is the "
    "mean cubed difference of ranks between two cells: it is not zero if rain rises more steeply "
    "on one side than it falls on the other."};
constexpr Topic kLikeness{"likeness to the radar", &kPattern};
constexpr int64_t kMostMergedMembers = 200;

void show_maps(const ReportInput& input, const MergedStep& shown,
               const std::optional<ObservedGauges>& gauges, Report& report) {
  const TimeAxis& time = input.ensemble.time();
  const Grid& grid = shown.grid;
  const int64_t step = shown.step;
  const Span span{time.start_of(step), time.end_of(step)};
  report.show(kMaps, paragraph("Gauges are filled with the colour of their own depth, and withheld "
                               "ones are squares. Grey cells have no value."));
  if (time.count > 1) report.show(kMaps, heading("One step: " + period_text(span)));
  std::vector<Mark> marks = gauge_marks(gauges, time.step > 0 ? std::optional(span) : std::nullopt);
  show_totals(input, {step, 1}, Map{"Radar", grid, shown.radar_mm, marks}, marks, kMaps, report);
  if (time.count == 1 || input.ensemble.size() == 0) return;

  report.show(kMaps, heading("All steps: " + period_text(time.span())));
  show_course(input, kMaps, report);
  marks = gauge_marks(time.is_consecutive() ? gauges : std::nullopt, time.span());
  std::optional<Map> radar;
  const StoreReader& store = input.ensemble.front();
  if (std::holds_alternative<Grid>(store.places()) && store.is_complete()) {
    radar =
        Map{"Radar, with any gap as dry", grid, std::vector<float>(grid.cells(), kMissing), marks};

    for (int64_t t = 0; t < time.count; ++t) {
      const std::vector<float> depths_mm = store.read_rows(merge_variable::kRadar, t, 1);
      for (int64_t cell = 0; cell < grid.cells(); ++cell) {
        float& total = radar->values[cell];
        if (!std::isnan(depths_mm[cell])) total = (std::isnan(total) ? 0 : total) + depths_mm[cell];
      }
    }
  }
  show_totals(input, {0, time.count}, std::move(radar), marks, kMaps, report);
}

Measures pattern_measures(const Grid& grid, const std::vector<float>& depths_mm) {
  Abscissa shares{Abscissa::Kind::linear, "share of the grid with less rain"};
  for (int percent = 2; percent < 100; percent += 4) shares.values.push_back(percent / 100.0);
  shares.values.push_back(0.999);
  Measures measures{
      {{"depth_quantile", &kLikeness, "Rain distribution", "depth", "mm", shares, "members"},
       quantiles(depths_mm, shares.values)}};
  const std::vector<double> ranks = mid_ranks(to_doubles(depths_mm));
  const auto known = std::ranges::count_if(ranks, [](double rank) { return !std::isnan(rank); });
  std::vector<float> uniform(ranks.size());
  std::ranges::transform(ranks, uniform.begin(),
                         [&](double rank) { return rank / static_cast<double>(known); });
  for (const bool is_east : {true, false}) {
    Measure& measure =
        measures.emplace_back(Measure{{is_east ? "asymmetry_east" : "asymmetry_north",
                                       &kLikeness,
                                       is_east ? "Asymmetry to the east" : "Asymmetry to the north",
                                       "asymmetry",
                                       "",
                                       {Abscissa::Kind::linear, "lag", "km"},
                                       "members"}});
    const double cell_km = (is_east ? grid.cell_width_m() : grid.cell_height_m()) / 1000;
    for (int64_t lag = 1; lag <= std::min<int64_t>(12, (is_east ? grid.nx : grid.ny) / 3); ++lag) {
      RunningMean cubes;
      add_increments(grid, uniform, is_east ? lag : 0, is_east ? 0 : lag, 3, cubes);
      measure.statistic.along.values.push_back(static_cast<double>(lag) * cell_km);
      measure.values.push_back(cubes.mean());
    }
  }
  for (Measure& measure : measures) measure.statistic.is_rated = false;
  return measures;
}

/// In these comparisons the radar stands in the place of the observations.
void show_pattern(const ReportInput& input, const MergedStep& shown, Report& report) {
  const Ensemble& ensemble = input.ensemble;
  const Grid& grid = shown.grid;
  Tally tally(pattern_measures(grid, shown.radar_mm));
  const int64_t members = std::holds_alternative<Grid>(ensemble.places()) ? ensemble.size() : 0;
  for (int64_t member = 0; member < std::min(members, kMostMergedMembers); ++member) {
    tally.add(pattern_measures(grid, ensemble.read_steps(shown.step, 1, member)));
  }
  const Comparisons comparisons = tally.compare("");
  Html figures;
  for (const Comparison& comparison : comparisons) {
    Chart chart = chart_of({&comparison, 1});
    chart.traces.back().label = "radar";
    if (comparison.statistic.name == "depth_quantile") {
      chart.traces.push_back(
          {Trace::Kind::dashes, Ink::black, shown.quantiles, shown.rain_depths_mm, {}, "aimed at"});
      if (!shown.gauge_depths_mm.empty()) {
        chart.traces.push_back({Trace::Kind::dots,
                                Ink::green,
                                shown.gauge_quantiles,
                                shown.gauge_depths_mm,
                                {},
                                "gauges"});
      }
    }
    figures += figure_of(chart);
  }
  report.show(kPattern.title, paragraph(kPattern.explanation) + gallery(figures));
  report.keep(comparisons);
}

void show_objectives(const ReportInput& input, Report& report) {
  constexpr int64_t kMostPoints = 1500;
  const Ensemble& ensemble = input.ensemble;
  const int64_t steps = ensemble.time().count;
  const int64_t stride = ceil_div(steps * ensemble.size(), kMostPoints);
  std::vector<Trace> traces{
      {.kind = Trace::Kind::specks, .label = "reached"},
      {.kind = Trace::Kind::crosses, .ink = Ink::red, .label = "not reached"}};
  RunningMean is_reached;
  RunningMean correlation;
  for (int64_t member = 0; member < ensemble.size(); ++member) {
    const std::vector<float> objectives =
        ensemble.read_steps(0, steps, member, merge_variable::kObjective);
    const std::vector<float> tolerances =
        ensemble.read_steps(0, steps, member, merge_variable::kTolerance);
    for (const float value : ensemble.read_steps(0, steps, member, merge_variable::kCorrelation))
      correlation.add(value);
    for (int64_t t = 0; t < steps; ++t) {
      if (std::isnan(objectives[t] + tolerances[t])) continue;
      const bool is_met = objectives[t] <= tolerances[t];
      is_reached.add(is_met ? 1 : 0);
      if (std::llround(is_reached.count) % stride != 0) continue;
      traces[is_met ? 0 : 1].x.push_back(tolerances[t]);
      traces[is_met ? 0 : 1].y.push_back(objectives[t]);
    }
  }
  if (is_reached.count == 0) return;
  const double share = is_reached.mean();
  const std::string text = fmt::format(
      "{} of {} reached the objective asked of them. Their mean correlation with the radar is {}.",
      percent_text(share), count_text(std::llround(is_reached.count), "annealed field"),
      number_text(correlation.mean(), 2));
  report.findings.push_back({"annealing",
                             share >= 0.95  ? Rating::good
                             : share >= 0.8 ? Rating::fair
                                            : Rating::poor,
                             text});
  report.records.push_back(
      {"annealing",
       {"fields", "reached", "correlation"},
       {{int64_t{std::llround(is_reached.count)}, share, correlation.mean()}}});
  report.show("Annealing",
              paragraph("The objective is a field's distance from the radar's pattern. " + text) +
                  gallery(figure_of({"Objective of each field",
                                     {"objective asked for"},
                                     {"objective reached"},
                                     traces,
                                     true})));
}

/// How many steps have each of the awkward features that the method has a rule for.
void show_status(const StoreReader& store, Report& report) {
  if (store.time().count == 1 || !store.has(merge_variable::kStatus) || !store.is_complete())
    return;
  const Array status = store.read(merge_variable::kStatus);
  std::istringstream meanings(std::get<std::string>(status.attributes.at("flag_meanings")));
  Records records{"steps", {"status", "count"}};
  std::vector<std::vector<Html>> rows;
  for (const double mask : std::get<std::vector<double>>(status.attributes.at("flag_masks"))) {
    std::string meaning;
    meanings >> meaning;
    const int64_t count = std::ranges::count_if(status.as<int32_t>(), [&](int32_t bits) {
      return (static_cast<uint32_t>(bits) & static_cast<uint32_t>(mask)) != 0;
    });
    if (count == 0) continue;
    records.rows.push_back({meaning, count});
    std::ranges::replace(meaning, '_', ' ');
    rows.push_back({escaped(meaning), count_text(count)});
  }
  report.show("Annealing", table({"Status", "Steps of " + count_text(store.time().count)}, rows));
  report.records.push_back(std::move(records));
}

}  // namespace

void validate_merge(const ReportInput& input, Report& report) {
  const MergedStep shown = read_merged_step(input.group(kModelGroup));
  show_maps(input, shown, input.gauges(), report);
  const std::optional<ObservedGauges> gauges = input.comparable_gauges();
  const auto left_out = read_cross_validation(input.group(kModelGroup));
  if (left_out) show_cross_validation(*left_out, report);
  if (!gauges && !left_out) {
    report.cautions.emplace_back(
        "The store holds only means of catchments, which no gauge can score.");
  } else if (gauges && input.ensemble.size() > 0 && (!left_out || input.outside)) {
    show_withheld(input, reference_on_own_steps(*gauges, input.ensemble), report);
  }
  show_pattern(input, shown, report);
  if (input.ensemble.size() > 0) show_objectives(input, report);
  show_status(input.ensemble.front(), report);
  show_wind(input, shown, report);
}

}  // namespace ombros::report

#include "report/fields/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/charts/map.hpp"
#include "report/fields/areal_series.hpp"
#include "report/fields/field_measures.hpp"
#include "report/fields/relief_joint.hpp"
#include "report/fields/topics.hpp"
#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "report/series/trial.hpp"
#include "report/sources/wettest.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kExamples = "Fields";

/// One pass over the cases.
template <typename Read>
Summaries measure(const FieldTrial& trial, Read read, FieldMeasures& measures, ReliefJoint& joint) {
  Summaries summaries;
  for (size_t i = 0; i < trial.cases(); ++i) {
    const FieldTrial::Case one = read(i);
    summaries.push_back(one.summary);
    if (one.depths_mm.empty()) continue;
    measures.add(one.depths_mm, one.summary);
    joint.add(one.depths_mm);
  }
  return summaries;
}

/// The cases whose cells are kept, from the driest to the wettest; of wet ones only, if there are
/// any. Their cells are marked in `domain`.
std::vector<size_t> survey(const FieldTrial& trial, float wet_above_mm, std::vector<bool>& domain,
                           int64_t& kept) {
  std::vector<std::pair<float, size_t>> means;
  for (size_t i = 0; i < trial.cases(); ++i) {
    const FieldTrial::Case one = trial.observed(i);
    if (one.depths_mm.empty() || std::isnan(one.summary.mean_mm)) continue;
    means.emplace_back(one.summary.mean_mm, i);
    for (size_t cell = 0; cell < domain.size(); ++cell) {
      if (!std::isnan(one.depths_mm[cell])) domain[cell] = true;
    }
  }
  kept = std::ssize(means);
  std::ranges::sort(means);
  std::vector<size_t> cases;
  for (const auto& [mean_mm, index] : means) {
    if (mean_mm > wet_above_mm || means.back().first <= wet_above_mm) cases.push_back(index);
  }
  return cases;
}

Map simulated_map(const ReportInput& input, const Piece& at) {
  const Ensemble& ensemble = input.ensemble;
  return {fmt::format("Member {}, {}", ensemble.realization(at.member),
                      date_text(ensemble.time().start_of(at.first_step))),
          std::get<Grid>(ensemble.places()), ensemble.read_steps(at.first_step, 1, at.member)};
}

void show_examples(const ReportInput& input, const FieldRecord& record, const FieldTrial& trial,
                   const std::vector<size_t>& rising, const std::vector<Summaries>& simulated,
                   Report& report) {
  const bool is_same_day = input.traits.follows_dates && trial.has_same_dates();
  Html html = paragraph(fmt::format(
      "Observed fields from light to heavy rain, each beside {} and on one colour scale. Grey "
      "cells have no value.",
      is_same_day ? "members of the same day" : "simulated ones with the nearest areal mean"));
  std::vector<size_t> shown;
  for (const size_t percent : {50, 85, 98}) {
    const size_t index = rising[rising.size() * percent / 100];
    if (std::ranges::count(shown, index) > 0) continue;
    shown.push_back(index);
    const FieldTrial::Case observed = trial.observed(index);
    std::vector<Map> maps{
        {"Observed, " + date_text(trial.start_of(index)), record.grid, observed.depths_mm}};
    for (size_t piece = 0; piece < std::min<size_t>(2, simulated.size()); ++piece) {
      const auto nearest =
          std::ranges::min_element(simulated[piece], {}, [&](const FieldSummary& one) {
            return std::abs(one.mean_mm - observed.summary.mean_mm);
          });
      const size_t like = is_same_day ? index : nearest - simulated[piece].begin();
      maps.push_back(simulated_map(input, trial.locate(piece, like)));
    }
    html += atlas_of(maps, ColourScale::for_depths("depth (mm)", extent_of(maps)));
  }
  report.show(kExamples, html);
}

/// The two maps on one scale, then their values at the rated cells.
Html climate_row(const Grid& grid, const std::string& title, std::vector<float> observed,
                 std::vector<float> simulated, const Comparisons& comparisons, const Topic& topic) {
  const double correlation = series_correlation(observed, simulated);
  const std::array maps{
      Map{"Observed " + title, grid, std::move(observed)},
      Map{fmt::format("Simulated; the maps correlate at {}", number_text(correlation, 2)), grid,
          std::move(simulated)}};
  const auto rated = std::ranges::find(comparisons, &topic,
                                       [](const Comparison& one) { return one.statistic.topic; });
  return atlas_of(maps, ColourScale::even(title + " (mm)", extent_of(maps)),
                  rated != comparisons.end() ? figure_of(chart_across_sites({&*rated, 1})) : "");
}

/// Where nothing can be compared, the first members at their wettest.
void show_alone(const ReportInput& input, Report& report) {
  report.cautions.emplace_back(
      "No observed cell lies where rain was simulated. To have the method rated, hide some "
      "observed "
      "cells from inputs.known, or run without it.");
  const Ensemble& ensemble = input.ensemble;
  const int64_t step =
      wettest_stretch(areal_means(ensemble, 0, {0, ensemble.time().count}), 1).first;
  std::vector<Map> maps;
  for (int64_t member = 0; member < std::min<int64_t>(3, ensemble.size()); ++member) {
    maps.push_back(simulated_map(input, {member, step}));
  }
  report.show(kExamples, atlas_of(maps, ColourScale::for_depths("depth (mm)", extent_of(maps))));
}

void describe(const ReportInput& input, const FieldTrial& trial, int64_t kept, Report& report) {
  describe_comparison(fmt::format("{}, {} from {}", input.source_text(),
                                  count_text(static_cast<int64_t>(trial.cases()), "field"),
                                  period_text(trial.time().span())),
                      trial.pieces(), trial.has_same_dates(), report);
  if (kept < static_cast<int64_t>(trial.cases())) {
    report.cautions.push_back(fmt::format("Maps, texture and relief rest on an even sample of {}.",
                                          count_text(kept, "observed field")));
  }
  if (!input.known.is_empty()) {
    report.cautions.emplace_back(
        "Cells that the members were given are left out of every statistic.");
  }
  if (!trial.is_dated()) {
    report.preface.emplace_back(
        "The members are a pool of independent fields, in no order: they give no totals over more "
        "than one step, and no return levels.");
  }
  if (input.traits.follows_scenario && !trial.has_same_dates()) {
    report.cautions.emplace_back(
        "The members follow a weather scenario, so a difference from the record may be intended. "
        "The statistics by weather type are the fairest test.");
  }
}

}  // namespace

void validate_fields(const ReportInput& input, Report& report) {
  if (input.ensemble.size() == 0) return;
  const FieldRecord record(input);
  const FieldTrial trial(input, record);
  std::vector<bool> domain(record.grid.cells());
  int64_t kept = 0;
  const std::vector<size_t> rising = survey(trial, record.wet_above_mm, domain, kept);
  if (rising.empty()) return show_alone(input, report);
  describe(input, trial, kept, report);

  const FieldMeasures empty(record, domain,
                            std::max<int64_t>(3, kept * record.time.step / (365 * kDay)));
  FieldMeasures of_record = empty;
  ReliefJoint observed_joint(record, domain);
  ReliefJoint simulated_joint = observed_joint;
  const Summaries observed = measure(
      trial, [&](size_t i) { return trial.observed(i); }, of_record, observed_joint);
  Tally tally(of_record.result());
  CellMoments pooled(record.grid.cells());
  std::vector<Summaries> simulated;
  for (size_t piece = 0; piece < trial.pieces().size(); ++piece) {
    FieldMeasures of_piece = empty;
    simulated.push_back(measure(
        trial, [&](size_t i) { return trial.simulated(piece, i); }, of_piece, simulated_joint));
    tally.add(of_piece.result());
    pooled.add(of_piece.moments());
  }

  show_examples(input, record, trial, rising, simulated, report);
  Comparisons of_cells;
  Comparisons others;
  for (Comparison& one : tally.compare("")) {
    if (!input.aims_at_observations()) one.unrate();
    (one.statistic.topic->theme == &kClimate ? of_cells : others).push_back(one);
  }
  const CellMoments& moments = of_record.moments();
  report.show(
      kClimate.title,
      paragraph(kClimate.explanation) +
          climate_row(record.grid, "mean", moments.means(), pooled.means(), of_cells, kMeanMap) +
          climate_row(record.grid, "standard deviation", moments.deviations(), pooled.deviations(),
                      of_cells, kSpreadMap));
  report.keep(of_cells);
  report.show(others);
  ReliefJoint::show(observed_joint, simulated_joint, report);
  show_areal_series(input, record, trial, observed, simulated, report);
}

}  // namespace ombros::report

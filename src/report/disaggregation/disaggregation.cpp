#include "report/disaggregation/disaggregation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "report/disaggregation/design_depths.hpp"
#include "report/disaggregation/fine_measures.hpp"
#include "report/disaggregation/sample_days.hpp"
#include "statistics/longer_steps.hpp"

namespace ombros::report {
namespace {

bool is_borrowed(const FineGauges& record) {
  return std::ranges::max(record.stations) == FineGauges::kBorrowed;
}

/// The fine records of --observed, the finest first; else those that the run learnt from.
std::vector<FineGauges> records_to_compare(const ReportInput& input, const Disaggregation& learnt) {
  std::vector<FineGauges> records;
  for (const char* prefix : {kFineRecord, kMainRecord}) {
    const std::optional<ObservedGauges> gauges =
        input.outside ? input.gauges(prefix) : std::nullopt;
    if (!gauges || gauges->rain.time.step >= learnt.coarse_step || !records.empty()) continue;
    FineGauges& record = records.emplace_back(FineGauges{gauges->rain.inside(gauges->training)});
    for (const Station& gauge : gauges->stations) {
      record.stations.push_back(static_cast<int32_t>(
          place_of(input.ensemble.places(), gauge).value_or(FineGauges::kBorrowed)));
    }
  }
  return records.empty() ? learnt.records : records;
}

/// The sites' own gauges; or, if there are none, the borrowed ones dealt over the sites.
Reference fine_reference(const FineGauges& record, const Ensemble& ensemble) {
  constexpr size_t kMostSites = 8;
  const TimeAxis& time = record.rain.time;
  const Seconds step = ceil_div(time.step, ensemble.time().step) * ensemble.time().step;
  Reference reference{lined_up(time, step, ensemble.time().start)};
  const bool is_dealt = is_borrowed(record);
  for (int32_t g = 0; g < std::ssize(record.stations) && reference.sites.size() < kMostSites; ++g) {
    const int32_t place = is_dealt ? g : record.stations[g];
    if (place == FineGauges::kBorrowed || place >= place_count(ensemble.places())) continue;
    const Series& gauge = record.rain.columns[g];
    reference.sites.push_back({{gauge.name}, place});
    reference.depths_mm.push_back(on_longer_steps(gauge.values, time, reference.time));
  }
  return reference;
}

/// With as many pieces as are quickly measured, but 20 at least.
std::optional<Trial> fine_trial(const ReportInput& input, Reference reference) {
  std::optional<Trial> trial = Trial::of(input, reference);
  if (!trial) {  // the members' gaps may be just the years of the fine record
    reference.time.start = add_years(reference.time.start, 1);
    trial = Trial::of(input, reference);
  }
  if (!trial) return trial;
  constexpr int64_t kCheapValues = 40'000'000;
  const int64_t values = trial->reference.time.count * std::ssize(trial->reference.sites);
  const size_t stride = trial->pieces.size() / std::max<int64_t>(20, kCheapValues / values);
  if (stride < 2) return trial;
  std::vector<Piece> kept;
  for (size_t p = 0; p < trial->pieces.size(); p += stride) kept.push_back(trial->pieces[p]);
  trial->pieces = std::move(kept);
  return trial;
}

/// Members that share their totals differ far less than two records do, so their band alone would
/// condemn what is mere chance. The allowance is twice a typical standard error of the difference.
void allow_for_chance(Comparison& comparison, double years) {
  const Topic* topic = comparison.statistic.topic;
  const double of_one_year = topic == &kBursts ? 0.3 : topic == &kDailyCycle ? 0.25 : 0.1;
  const double allowed = 0.1 + 2 * of_one_year / std::sqrt(years);
  for (Rated& value : comparison.values) {
    const double scale = topic == &kFineCorrelation ? 0.6 : value.observed;
    const double miss = std::abs(value.median - value.observed) / scale;
    if (value.rating == Rating::none || !(miss <= allowed)) continue;
    value.rating = std::min(value.rating, miss <= 0.05 ? Rating::good : Rating::fair);
  }
}

double known_years(const Reference& reference) {
  const int64_t steps = std::ranges::count_if(reference.coverage(), [](float n) { return n > 0; });
  return Span{0, steps * reference.time.step}.years();
}

std::string gauges_text(const Reference& reference) {
  return reference.sites.size() == 1 ? reference.sites.front().station.id
                                     : count_text(std::ssize(reference.sites), "gauge");
}

Comparisons compare_fine(const ReportInput& input, const Trial& trial, const Disaggregation& learnt,
                         Seconds shorter_than, bool has_other_bursts) {
  const Reference& reference = trial.reference;
  const FineMeasures measures(reference, shorter_than, learnt.coarse_step,
                              input.ensemble.time().start);
  Tally tally(measures.of(reference.depths_mm));
  for (const Piece& piece : trial.pieces)
    tally.add(measures.of(read_piece(input, reference, piece)));
  Comparisons comparisons = tally.compare("");
  const double years = known_years(reference);
  for (Comparison& comparison : comparisons) {
    allow_for_chance(comparison, years);
    const Topic* topic = comparison.statistic.topic;
    if (((topic == &kBursts || topic == &kFineCorrelation) && has_other_bursts) ||
        (input.traits.has_changed_climate && (topic == &kBursts || topic == &kFineSpells))) {
      comparison.unrate();
    }
  }
  return comparisons;
}

}  // namespace

void show_disaggregation(const ReportInput& input, Report& report) {
  if (input.ensemble.size() == 0) return;
  const Disaggregation learnt = Disaggregation::from(input.group(kDisaggregationGroup));
  report.facts.push_back({"Split", fmt::format("from totals over {}, which are kept",
                                               length_text(learnt.coarse_step))});
  const std::vector<FineGauges> records = records_to_compare(input, learnt);
  Html days;
  for (size_t r = 0; r < records.size(); ++r) {
    const std::optional<Trial> trial =
        fine_trial(input, fine_reference(records[r], input.ensemble));
    if (!trial) {
      report.cautions.push_back(fmt::format(
          "The members share no season with the fine record of {}, so it rates nothing.",
          length_text(records[r].rain.time.step)));
      continue;
    }
    const Reference& reference = trial->reference;
    describe_comparison(
        fmt::format("the fine record of {}, {} in steps of {}", gauges_text(reference),
                    period_text(reference.time.span()), length_text(reference.time.step)),
        trial->pieces, trial->has_same_dates, report);
    const bool is_steered = is_borrowed(records[r]) && learnt.follows_design;
    if (is_borrowed(records[r])) {
      report.cautions.push_back(fmt::format(
          "The fine record of {} is not known to be from the simulated site. If it is borrowed, "
          "its "
          "ratings tell how like that place the members are, and not how like their own.{}",
          gauges_text(reference),
          is_steered
              ? " Its bursts and correlations are not rated, as the design depths overrule them."
              : ""));
    }
    const Seconds shorter_than =
        r + 1 < records.size() ? records[r + 1].rain.time.step : learnt.coarse_step;
    report.show(compare_fine(input, *trial, learnt, shorter_than, is_steered));
    if (days.empty()) days = sample_days(input, *trial, learnt.coarse_step);
  }
  show_design_depths(input, learnt, report);
  report.show("A few days", days);
  // The general page says the same of too few members.
  std::vector<std::string> cautions;
  for (std::string& text : report.cautions) {
    if (std::ranges::count(cautions, text) == 0) cautions.push_back(std::move(text));
  }
  report.cautions = std::move(cautions);
}

}  // namespace ombros::report

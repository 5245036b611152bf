#include "report/series/series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/series/changed_climate.hpp"
#include "report/series/copying.hpp"
#include "report/series/extremes.hpp"
#include "report/series/network_pages.hpp"
#include "report/series/record_comparison.hpp"
#include "report/series/targets.hpp"
#include "schema/observed_records.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

using Scope = SiteMeasures::Scope;

/// The sites and their statistics.
struct Outcome {
  std::vector<Site> sites;
  Comparisons comparisons;

  void add(const std::vector<Site>& more_sites, const Comparisons& more) {
    for (const Site& site : more_sites) {
      if (!has(site.station.id)) sites.push_back(site);
    }
    comparisons.insert(comparisons.end(), more.begin(), more.end());
  }
  [[nodiscard]] bool has(const std::string& id) const {
    return std::ranges::any_of(sites, [&](const Site& site) { return site.station.id == id; });
  }
};

/// Against the training years; but members that follow dates meet whatever was observed on them.
std::optional<Trial> trial_of(const ReportInput& input,
                              const std::optional<ObservedGauges>& gauges) {
  if (!gauges) return std::nullopt;
  const Span record = gauges->rain.time.span();
  const Span period = input.rain.time().span();
  const bool uses_all = !input.outside && input.traits.follows_dates && period.start < record.end &&
                        record.start < period.end;
  Reference reference = reference_of(*gauges, uses_all ? record : gauges->training, input.rain);
  for (int64_t t = 0; input.change_factors && t < reference.time.count; ++t) {
    const float ratio = input.depth_ratio(reference.time.start_of(t));
    for (std::vector<float>& depths_mm : reference.depths_mm) depths_mm[t] *= ratio;
  }
  return Trial::of(input, reference);
}

void describe(const ReportInput& input, const Trial& trial, Report& report) {
  const Reference& reference = trial.reference;
  describe_comparison(
      fmt::format("{}, {} in steps of {}, at {}", input.source_text(),
                  period_text(reference.time.span()), length_text(reference.time.step),
                  reference.sites.size() == 1 ? input.label_of(reference.sites.front().station.id)
                                              : count_text(std::ssize(reference.sites), "site")),
      trial.pieces, trial.has_same_dates, report);
}

/// By the site with the longest record.
void note_length(const Reference& reference, Report& report) {
  int64_t years = 0;
  int64_t whole_years = 0;
  for (const std::vector<float>& depths_mm : reference.depths_mm) {
    const std::vector<float> months_mm = calendar_totals(reference.time, depths_mm, 1);
    const int64_t own = years_with_maxima(reference.time, depths_mm);
    const int64_t months =
        std::ranges::count_if(months_mm, [](float mm) { return !std::isnan(mm); });
    years = std::max(years, own);
    // A record of summers has no whole year, however many summers it has.
    if (months >= 10 * own) whole_years = std::max(whole_years, (months + 1) / kMonths);
  }
  note_short_record(years, whole_years, report);
}

void add_cautions(const ReportInput& input, const Trial& trial, Report& report) {
  if (input.rain.is_gauge_trial()) {
    report.cautions.emplace_back(
        "Nothing was observed where the ensemble lies, so the ratings are those of records that "
        "the same model made at the gauges.");
  }
  if (!trial.fits.empty()) {
    report.cautions.push_back(fmt::format(
        "The members come from {} to resampled records. The spread between the fits is taken out "
        "of the bands that the ratings use, so that it hides no bias.",
        count_text(input.traits.refits, "fit")));
  }
  if (trial.is_shortened && !input.traits.follows_dates) {
    report.cautions.push_back(fmt::format(
        "The members are shorter than the record, so they are compared with a part of it: {}.",
        period_text(trial.reference.time.span())));
  }
  if (!input.known.is_empty()) {
    report.cautions.push_back(fmt::format(
        "Values that the members were given are left out of every statistic.{}",
        trial.has_same_dates ? ""
                             : " As nothing was observed on the simulated days, they are compared "
                               "with the same days of other years."));
  }
}

/// The members' own statistics, over at most 30 years, where nothing was observed.
Outcome members_alone(const ReportInput& input) {
  constexpr size_t kMostSites = 60;
  const TimeAxis& time = input.ensemble.time();
  Reference shape{time.cut({0, std::min(time.count, 10958 * kDay / time.step)}),
                  sample_sites(input.ensemble, kMostSites)};
  if (time.step < kHour && kHour % time.step == 0) {
    shape.time = TimeAxis::covering(shape.time.span(), kHour);
  }
  shape.depths_mm.assign(shape.sites.size(), std::vector<float>(shape.time.count));
  const std::optional<Trial> trial = Trial::of(input, shape);
  if (!trial) return {shape.sites};
  return {trial->reference.sites, compare_record(input, *trial, Scope::all, false)};
}

/// Nothing if no observation lies where and when rain was simulated.
std::optional<Outcome> compare(const ReportInput& input, Report& report) {
  const bool are_means = input.traits.holds_catchment_means && !input.outside;
  const std::optional<Trial> trial =
      trial_of(input, input.comparable_gauges(are_means ? kCatchmentRecord : kMainRecord));
  if (!trial) return std::nullopt;
  describe(input, *trial, report);
  add_cautions(input, *trial, report);
  Outcome outcome{trial->reference.sites, compare_record(input, *trial, Scope::all)};
  if (input.ensemble.time().step < kDay && trial->reference.time.step >= kDay) {
    const std::optional<Trial> fine = input.rain.time().step < kDay
                                          ? trial_of(input, input.comparable_gauges(kFineRecord))
                                          : std::nullopt;
    if (fine && fine->reference.time.step < kDay) {
      describe(input, *fine, report);
      outcome.add(fine->reference.sites, compare_record(input, *fine, Scope::within_day));
    } else {
      report.cautions.emplace_back(
          "No record finer than a day lies at a simulated site, so the sites are rated by their "
          "daily totals.");
    }
  }
  if (input.aims_at_observations()) {
    note_length(trial->reference, report);
    return outcome;
  }
  for (Comparison& comparison : outcome.comparisons) comparison.unrate();
  const Comparisons changed = compare_with_changed_record(input, *trial);
  outcome.comparisons.insert(outcome.comparisons.begin(), changed.begin(), changed.end());
  return outcome;
}

void show_outcome(const ReportInput& input, Outcome outcome, Report& report) {
  if (outcome.sites.size() == 1) {
    report.show(outcome.comparisons);
    show_copied_runs(input, report);
    return show_fit(input, report);
  }
  Comparisons of_sites;
  Comparisons of_pairs;
  for (Comparison& one : outcome.comparisons) {
    (one.site.empty() ? of_pairs : of_sites).push_back(std::move(one));
  }
  show_network(input, outcome.sites, of_sites, report);
  report.keep(of_sites);
  report.show(of_pairs);
  show_copied_runs(input, report);
  show_fit(input, report);
  show_each_site(of_sites, report);
}

}  // namespace

void validate_series(const ReportInput& input, Report& report) {
  if (input.ensemble.size() == 0) return show_fit(input, report);
  const std::optional<ReportInput> at_gauges = input.at_gauges();
  const ReportInput& rated = at_gauges ? *at_gauges : input;
  std::optional<Outcome> outcome = compare(rated, report);
  if (!outcome) {
    report.cautions.emplace_back(
        "No observation lies where and when rain was simulated, so the charts show the members "
        "alone. To have the model rated, simulate at the gauges too, or give --observed.");
    return show_outcome(input, members_alone(input), report);
  }
  show_outcome(rated, std::move(*outcome), report);
  if (!at_gauges || std::holds_alternative<Grid>(input.ensemble.places())) return;
  const Comparisons alone = members_alone(input).comparisons;
  report.keep(alone);
  show_unobserved_sites(alone, report);
}

}  // namespace ombros::report

#include "report/series/series.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "report/series/copying.hpp"
#include "report/series/network_pages.hpp"
#include "report/series/record_comparison.hpp"
#include "report/series/return_levels.hpp"
#include "report/series/targets.hpp"
#include "schema/observed_records.hpp"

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
  const Span period = input.ensemble.time().span();
  const bool uses_all = !input.outside && input.traits.follows_dates && period.start < record.end &&
                        record.start < period.end;
  return Trial::of(input,
                   reference_of(*gauges, uses_all ? record : gauges->training, input.ensemble));
}

void describe(const ReportInput& input, const Trial& trial, Report& report) {
  const Reference& reference = trial.reference;
  describe_comparison(
      fmt::format("{}, {} in steps of {}, at {}", input.source_text(),
                  period_text(reference.time.span()), length_text(reference.time.step),
                  reference.sites.size() == 1 ? reference.sites.front().station.id
                                              : count_text(std::ssize(reference.sites), "site")),
      trial.pieces, trial.has_same_dates, report);
}

void add_cautions(const ReportInput& input, const Trial& trial, Report& report) {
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
Outcome without_observations(const ReportInput& input, Report& report) {
  report.cautions.emplace_back(
      "No observation lies where and when rain was simulated, so the charts show the members "
      "alone. To "
      "have the model rated, simulate at the gauges too, or give --observed.");
  const TimeAxis& time = input.ensemble.time();
  Reference shape{time.cut({0, std::min(time.count, 10958 * kDay / time.step)}),
                  sample_sites(input)};
  if (time.step < kHour && kHour % time.step == 0) {
    shape.time = TimeAxis::covering(shape.time.span(), kHour);
  }
  shape.depths_mm.assign(shape.sites.size(), std::vector<float>(shape.time.count));
  const std::optional<Trial> trial = Trial::of(input, shape);
  if (!trial) return {shape.sites};
  return {trial->reference.sites, compare_record(input, *trial, Scope::all, false)};
}

Outcome compare(const ReportInput& input, Report& report) {
  const bool are_means = input.traits.holds_catchment_means && !input.outside;
  const std::optional<Trial> trial =
      trial_of(input, input.comparable_gauges(are_means ? kCatchmentRecord : kMainRecord));
  if (!trial) return without_observations(input, report);
  describe(input, *trial, report);
  add_cautions(input, *trial, report);
  Outcome outcome{trial->reference.sites, compare_record(input, *trial, Scope::all)};
  if (input.ensemble.time().step < kDay && trial->reference.time.step >= kDay) {
    if (const std::optional<Trial> hourly = trial_of(input, input.comparable_gauges(kFineRecord))) {
      describe(input, *hourly, report);
      outcome.add(hourly->reference.sites, compare_record(input, *hourly, Scope::within_day));
    } else {
      report.cautions.emplace_back(
          "No record finer than a day lies at a simulated site, so the sites are rated by their "
          "daily totals.");
    }
  }
  if (!input.traits.has_changed_climate || input.outside) return outcome;
  report.cautions.emplace_back(
      "The run has change factors, so it is rated against its changed targets. The other charts "
      "show it beside the past climate, without ratings.");
  for (Comparison& comparison : outcome.comparisons) comparison.unrate();
  const Comparisons changed = compare_with_targets(input, *trial);
  outcome.comparisons.insert(outcome.comparisons.begin(), changed.begin(), changed.end());
  return outcome;
}

/// The sites with gauges, and then the store's other stations, where levels are wanted most.
std::vector<Site> level_sites(const ReportInput& input, std::vector<Site> sites) {
  if (std::holds_alternative<Grid>(input.ensemble.places())) return sites;
  for (const Site& site : sample_sites(input)) {
    if (std::ranges::count(sites, site.place, &Site::place) == 0) sites.push_back(site);
  }
  return sites;
}

}  // namespace

void validate_series(const ReportInput& input, Report& report) {
  if (input.ensemble.size() == 0) return show_fit(input, report);
  const auto [sites, comparisons] = compare(input, report);
  if (sites.size() == 1) {
    report.show(comparisons);
    show_return_levels(input, level_sites(input, sites), report);
    show_copied_runs(input, report);
    return show_fit(input, report);
  }
  Comparisons of_sites;
  Comparisons of_pairs;
  for (const Comparison& one : comparisons) (one.site.empty() ? of_pairs : of_sites).push_back(one);
  show_network(input, sites, of_sites, report);
  report.keep(of_sites);
  report.show(of_pairs);
  const std::map<std::string, Html> levels =
      show_return_levels(input, level_sites(input, sites), report);
  show_fit(input, report);
  show_each_site(of_sites, levels, report);
}

}  // namespace ombros::report

#include "report/series/record_comparison.hpp"

#include <algorithm>
#include <cmath>

#include "report/series/extremes.hpp"
#include "report/series/gauge_pairs.hpp"
#include "report/series/topics.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

/// Of the sites that have a value, where at least half of them have.
std::vector<float> mean_of(const SiteSeries& series) {
  std::vector<float> means(series.front().size());
  std::vector<float> counts(means.size());
  for (const std::vector<float>& site : series) {
    for (size_t t = 0; t < means.size(); ++t) {
      means[t] += std::isnan(site[t]) ? 0 : site[t];
      counts[t] += std::isnan(site[t]) ? 0 : 1;
    }
  }
  for (size_t t = 0; t < means.size(); ++t) {
    means[t] = 2 * counts[t] >= static_cast<float>(series.size()) ? means[t] / counts[t] : kMissing;
  }
  return means;
}

/// Measures whole records: one list for each site and, in a network, for its mean and its pairs.
class RecordMeasures {
 public:
  RecordMeasures(const ReportInput& input, const Reference& observed, SiteMeasures::Scope scope,
                 bool is_network)
      : site_(observed.time, input.traits.wet_threshold_mm, scope),
        pairs_(observed.sites, input.ensemble.places()),
        is_network_(is_network) {
    for (const std::vector<float>& depths_mm : observed.depths_mm) {
      years_.push_back(years_with_maxima(observed.time, depths_mm));
    }
    if (is_network) years_.push_back(years_with_maxima(observed.time, mean_of(observed.depths_mm)));
  }

  [[nodiscard]] std::vector<Measures> of(const SiteSeries& series) const {
    std::vector<Measures> all(series.size() + (is_network_ ? 2 : 0));
    for_each_site(all.size(), [&](int64_t reversed) {  // the slowest job, the pairs, starts first
      const size_t i = all.size() - 1 - reversed;
      if (i > series.size()) {
        all[i] = correlations(series);
      } else {
        all[i] = site_.of(i < series.size() ? series[i] : mean_of(series), years_[i]);
      }
    });
    return all;
  }

 private:
  [[nodiscard]] Measures correlations(const SiteSeries& series) const {
    SiteSeries days;
    SiteSeries months;
    for (const std::vector<float>& depths_mm : series) {
      days.push_back(site_.daily(depths_mm));
      months.push_back(calendar_totals(site_.daily_time(), days.back(), 1));
    }
    const Seconds step = site_.daily_time().step;
    return {
        {{"correlation_" + duration_text(step), &kCorrelation,
          "Correlation of totals over " + length_text(step), "correlation", "", pairs_.distances()},
         pairs_.correlations(days, 60)},
        {{"correlation_month", &kCorrelation, "Correlation of monthly totals", "correlation", "",
          pairs_.distances()},
         pairs_.correlations(months, 12)}};
  }

  SiteMeasures site_;
  GaugePairs pairs_;
  bool is_network_;
  std::vector<int64_t> years_;
};

}  // namespace

Comparisons compare_record(const ReportInput& input, const Trial& trial, SiteMeasures::Scope scope,
                           bool is_observed) {
  const std::vector<Site>& sites = trial.reference.sites;
  const bool is_network = sites.size() > 1 && scope == SiteMeasures::Scope::all && is_observed &&
                          !input.traits.holds_catchment_means;
  const RecordMeasures measures(input, trial.reference, scope, is_network);
  std::vector<Tally> tallies;
  for (Measures& observed : measures.of(trial.reference.depths_mm)) {
    if (!is_observed) blank(observed);
    tallies.emplace_back(std::move(observed));
  }
  for (const Piece& piece : trial.pieces) {
    const std::vector<Measures> simulated = measures.of(read_piece(input, trial.reference, piece));
    for (size_t i = 0; i < tallies.size(); ++i) tallies[i].add(simulated[i]);
  }
  Comparisons all;
  const auto add = [&](const Tally& tally, std::string_view site, bool is_withheld) {
    for (Comparison& comparison : tally.compare(std::string(site))) {
      comparison.is_withheld = is_withheld;
      all.push_back(std::move(comparison));
    }
  };
  const bool are_all_withheld = std::ranges::all_of(sites, &Site::is_withheld);
  if (is_network) add(tallies[sites.size()], kNetworkMean, are_all_withheld);
  for (size_t s = 0; s < sites.size(); ++s)
    add(tallies[s], sites[s].station.id, sites[s].is_withheld);
  if (is_network) add(tallies.back(), "", are_all_withheld);
  return all;
}

}  // namespace ombros::report

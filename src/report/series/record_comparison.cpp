#include "report/series/record_comparison.hpp"

#include <algorithm>
#include <array>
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

Measure correlation_plot(std::string name, const std::string& totals, const GaugePairs& pairs,
                         std::vector<double> values, std::string season = "") {
  Measure plot{{std::move(name), &kCorrelation, "Correlation of " + totals, "correlation", "",
                pairs.distances(), std::move(season)},
               std::move(values)};
  plot.statistic.negligible = kNegligibleCorrelation;
  return plot;
}

/// Over the year and by season, since showers are far smaller than fronts.
void add_correlations_within_day(const TimeAxis& time, const SiteSeries& series,
                                 const GaugePairs& pairs, Measures& measures) {
  constexpr int64_t kFewestSteps = 500;
  constexpr std::array<std::pair<const char*, const char*>, 4> kQuarters{
      {{"djf", "Dec–Feb"}, {"mam", "Mar–May"}, {"jja", "Jun–Aug"}, {"son", "Sep–Nov"}}};
  const std::string name = "correlation_" + duration_text(time.step);
  const std::string totals = "totals over " + length_text(time.step);
  measures.push_back(
      correlation_plot(name, totals, pairs, pairs.correlations(series, kFewestSteps)));
  const MonthlyWindows steps(time, time.step);
  SiteSeries sums;
  for (const std::vector<float>& depths_mm : series) sums.push_back(steps.sums(depths_mm));
  for (int quarter = 0; quarter < std::ssize(kQuarters); ++quarter) {
    SiteSeries season(series.size());
    for (const int month : {(3 * quarter + 11) % kMonths, 3 * quarter, 3 * quarter + 1}) {
      for (const MonthlyWindows::Run& run : steps.runs(month)) {
        for (size_t s = 0; s < series.size(); ++s) {
          const auto first = sums[s].begin() + run.first;
          season[s].insert(season[s].end(), first, first + run.count);
        }
      }
    }
    const auto& [key, label] = kQuarters[quarter];
    measures.push_back(correlation_plot(name + "_" + key, totals + ", by season", pairs,
                                        pairs.correlations(season, kFewestSteps), label));
  }
}

/// Measures whole records: one list for each site and, in a network, for its mean and its pairs.
class RecordMeasures {
 public:
  RecordMeasures(const ReportInput& input, const Reference& observed, SiteMeasures::Scope scope,
                 bool is_network)
      : time_(observed.time),
        site_(observed.time, input.traits.wet_threshold_mm, scope),
        pairs_(observed.sites, input.rain.places()),
        has_pairs_(is_network),
        has_mean_(is_network && scope == SiteMeasures::Scope::all &&
                  !input.traits.holds_catchment_means),
        has_days_(scope == SiteMeasures::Scope::all) {
    for (const std::vector<float>& depths_mm : observed.depths_mm) {
      years_.push_back(years_with_maxima(observed.time, depths_mm));
    }
    if (has_mean_) years_.push_back(years_with_maxima(observed.time, mean_of(observed.depths_mm)));
  }

  [[nodiscard]] bool has_mean() const { return has_mean_; }

  [[nodiscard]] std::vector<Measures> of(const SiteSeries& series) const {
    std::vector<Measures> all(years_.size() + (has_pairs_ ? 1 : 0));
    for_each_site(all.size(), [&](int64_t reversed) {  // the slowest job, the pairs, starts first
      const size_t i = all.size() - 1 - reversed;
      if (i == years_.size()) {
        all[i] = correlations(series);
      } else {
        all[i] = site_.of(i < series.size() ? series[i] : mean_of(series), years_[i]);
      }
    });
    return all;
  }

 private:
  [[nodiscard]] Measures correlations(const SiteSeries& series) const {
    const Seconds day = site_.daily_time().step;
    Measures measures;
    if (time_.step < day) add_correlations_within_day(time_, series, pairs_, measures);
    if (!has_days_) return measures;
    SiteSeries days;
    SiteSeries months;
    for (const std::vector<float>& depths_mm : series) {
      days.push_back(site_.daily(depths_mm));
      months.push_back(calendar_totals(site_.daily_time(), days.back(), 1));
    }
    measures.push_back(correlation_plot("correlation_" + duration_text(day),
                                        "totals over " + length_text(day), pairs_,
                                        pairs_.correlations(days, 60)));
    measures.push_back(correlation_plot("correlation_month", "monthly totals", pairs_,
                                        pairs_.correlations(months, 12)));
    return measures;
  }

  TimeAxis time_;
  SiteMeasures site_;
  GaugePairs pairs_;
  bool has_pairs_;
  bool has_mean_;
  bool has_days_;
  std::vector<int64_t> years_;  ///< of each site, and of the mean
};

}  // namespace

Comparisons compare_record(const ReportInput& input, const Trial& trial, SiteMeasures::Scope scope,
                           bool is_observed) {
  const std::vector<Site>& sites = trial.reference.sites;
  const bool is_network = sites.size() > 1 && is_observed;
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
    for (Comparison& comparison : tally.compare(std::string(site), trial.fits)) {
      comparison.is_withheld = is_withheld;
      all.push_back(std::move(comparison));
    }
  };
  const bool are_all_withheld = std::ranges::all_of(sites, &Site::is_withheld);
  if (measures.has_mean()) add(tallies[sites.size()], kNetworkMean, are_all_withheld);
  for (size_t s = 0; s < sites.size(); ++s)
    add(tallies[s], sites[s].station.id, sites[s].is_withheld);
  if (is_network) add(tallies.back(), "", are_all_withheld);
  return all;
}

}  // namespace ombros::report

#include "report/fields/areal_series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/fields/topics.hpp"
#include "report/page/elements.hpp"
#include "report/series/changed_climate.hpp"
#include "report/series/extremes.hpp"
#include "report/series/site_measures.hpp"
#include "report/series/topics.hpp"
#include "report/sources/wettest.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

constexpr int64_t kDrawnSteps = 180;

struct Quantity {
  const char* name;
  const char* title;
  const char* quantity;
  const char* unit;
  float FieldSummary::*member;
};
constexpr std::array<Quantity, 2> kQuantities{{
    {"areal_mean", "Areal mean", "depth", "mm", &FieldSummary::mean_mm},
    {"wet_area", "Wet area", "share of the grid", "", &FieldSummary::wet_area},
}};

/// Compares the summaries of the record and of the pieces, by any measures.
struct SummaryTrial {
  const Summaries& observed;
  const std::vector<Summaries>& simulated;
  bool is_rated = true;

  [[nodiscard]] Comparisons against(Measures of_record, const std::string& site,
                                    auto measure) const {
    Tally tally(std::move(of_record));
    for (const Summaries& piece : simulated) tally.add(measure(piece));
    Comparisons comparisons = tally.compare(site);
    if (!is_rated) std::ranges::for_each(comparisons, &Comparison::unrate);
    return comparisons;
  }
  [[nodiscard]] Comparisons compare(const std::string& site, auto measure) const {
    return against(measure(observed), site, measure);
  }
};

/// How the areal mean carries on from step to step, in a way that suits a record of any length.
Measures persistence_of(std::span<const float> means_mm, Seconds step) {
  constexpr int64_t kLags = 3;
  constexpr int64_t kFewestValues = 20;
  Measure memory{{"areal_autocorrelation", &kPersistence, "Autocorrelation of the areal mean",
                  "correlation", "", Abscissa::counting("lag", "steps", kLags)}};
  memory.statistic.negligible = kNegligibleCorrelation;
  for (int64_t lag = 1; lag <= kLags; ++lag) {
    const auto later = means_mm.subspan(std::min<size_t>(lag, means_mm.size()));
    memory.values.push_back(series_correlation(means_mm, later, kFewestValues));
  }
  Measure heavy{{"areal_heavy_total", &kPersistence, "Areal totals that 1 % of the sums pass",
                 "depth", "mm", Abscissa::durations({}), "", true}};
  const MovingMeans means(means_mm);
  for (const Seconds duration : {kHour, 6 * kHour, kDay, 3 * kDay}) {
    if (duration <= step || duration % step != 0) continue;
    const int64_t window = duration / step;
    std::vector<double> sums_mm;
    for (int64_t first = 0; first + window <= std::ssize(means_mm); ++first) {
      const double sum_mm = means.from(first, window) * static_cast<double>(window);
      if (!std::isnan(sum_mm)) sums_mm.push_back(sum_mm);
    }
    heavy.statistic.along.values.push_back(static_cast<double>(duration));
    heavy.values.push_back(std::ssize(sums_mm) >= std::max(kFewestValues, window)
                               ? quantile(sums_mm, 0.99)
                               : kUnknown);
  }
  return {memory, heavy};
}

/// A pool is taken in the order in which it is stored, as a flood model would take it, and set
/// beside all the training steps: the trial may have thinned those.
Comparisons persistence_of_pool(const ReportInput& input, const FieldRecord& record,
                                const SummaryTrial& summaries) {
  const TimeAxis::Slice training = record.time.inside(record.training);
  const Seconds step = record.time.step;
  if (step == 0) return {};
  std::vector<float> observed_mm;
  for (int64_t t = training.first; t < training.first + training.count; ++t) {
    const Seconds jump =
        t > training.first ? record.time.start_of(t) - record.time.end_of(t - 1) : 0;
    // No lag and no sum reaches across three days.
    observed_mm.insert(observed_mm.end(), std::min(jump, 3 * std::max(step, kDay)) / step,
                       kMissing);
    observed_mm.push_back(record.summaries[t].mean_mm * input.depth_ratio(record.time.start_of(t)));
  }
  return summaries.against(persistence_of(observed_mm, step), "", [&](const Summaries& fields) {
    std::vector<float> means_mm(fields.size());
    std::ranges::transform(fields, means_mm.begin(), &FieldSummary::mean_mm);
    return persistence_of(means_mm, step);
  });
}

/// Without `rates_frequency`, the types were given and how often they come is no achievement.
Measures by_type(const Summaries& fields, const std::vector<std::string>& names,
                 bool rates_frequency) {
  const Abscissa types = Abscissa::classes("weather type", names);
  Measures measures{{{"type_share", &kByType, "How often each type comes", "share of the days", "",
                      types, "", false, rates_frequency}}};
  for (const Quantity& one : kQuantities) {
    measures.push_back({{fmt::format("{}_by_type", one.name), &kByType,
                         fmt::format("{} by type", one.title), one.quantity, one.unit, types}});
  }
  for (int32_t type = 0; type < std::ssize(names); ++type) {
    std::array<RunningMean, 3> means;
    for (const FieldSummary& field : fields) {
      if (field.type >= 0) means[0].add(field.type == type ? 1 : 0);
      if (field.type != type) continue;
      means[1].add(field.mean_mm);
      means[2].add(field.wet_area);
    }
    for (size_t i = 0; i < means.size(); ++i) measures[i].values.push_back(means[i].mean());
  }
  return measures;
}

Measures distributions(const Summaries& fields, float wet_above_mm) {
  const Abscissa along{
      Abscissa::Kind::probabilities, "quantile", "", {0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99}};
  Measures measures;
  for (const Quantity& one : kQuantities) {
    std::vector<float> values;
    for (const FieldSummary& field : fields) {
      if (field.mean_mm > wet_above_mm) values.push_back(field.*one.member);
    }
    measures.push_back({{fmt::format("{}_quantile", one.name), &kArealRain,
                         fmt::format("{} of wet fields", one.title), one.quantity, one.unit, along},
                        quantiles(std::move(values), along.values)});
  }
  return measures;
}

/// On the trial's consecutive steps, with NaN between the cases.
std::vector<float> series_of(const FieldTrial& trial, const Summaries& fields,
                             float FieldSummary::*member) {
  const TimeAxis time = trial.time();
  std::vector<float> series(time.count, kMissing);
  for (size_t i = 0; i < fields.size(); ++i) {
    series[(trial.start_of(i) - time.start) / time.step] = fields[i].*member;
  }
  return series;
}

/// Oriani et al.'s B(0.05, 0.95): the share of steps inside the band, less 0.9.
struct Mismatch {
  RunningMean on_all;
  RunningMean on_wet;

  Mismatch(const Summaries& observed, const std::vector<Summaries>& simulated,
           float FieldSummary::*member, float wet_above_mm) {
    std::vector<double> members(simulated.size());
    for (size_t i = 0; i < observed.size(); ++i) {
      for (size_t p = 0; p < simulated.size(); ++p) members[p] = simulated[p][i].*member;
      const Rating rating = rate(observed[i].*member, members).rating;
      if (rating == Rating::none) continue;
      const double excess = rating == Rating::good ? 0.1 : -0.9;
      on_all.add(excess);
      if (observed[i].mean_mm > wet_above_mm) on_wet.add(excess);
    }
  }
};

void show_mismatch(const Summaries& observed, const std::vector<Summaries>& simulated,
                   float wet_above_mm, bool follows_dates, Report& report) {
  Records records{"mismatch", {"name", "all_days", "wet_days"}};
  std::vector<std::vector<Html>> rows;
  // Between its interpolated quantiles, a sound ensemble of few members holds less than 90 %.
  const double expected = -1.8 / static_cast<double>(simulated.size() + 1);
  for (const Quantity& one : kQuantities) {
    const Mismatch found(observed, simulated, one.member, wet_above_mm);
    if (found.on_all.count == 0) return;
    const double on_wet = follows_dates ? found.on_wet.mean() : kUnknown;
    records.rows.push_back({one.name, found.on_all.mean(), on_wet});
    rows.push_back({one.title, number_text(found.on_all.mean(), 2), number_text(on_wet, 2)});
    if (!follows_dates || found.on_wet.count < 20) continue;
    const double miss = std::abs(on_wet - expected) - 0.6 / std::sqrt(found.on_wet.count);
    report.findings.push_back({fmt::format("{} from day to day", one.title),
                               miss <= 0.05   ? Rating::good
                               : miss <= 0.15 ? Rating::fair
                                              : Rating::poor,
                               fmt::format("{}: the observed value lies in the members' band on {} "
                                           "of {}, where a sound ensemble of this size gives {}.",
                                           one.title, percent_text(0.9 + on_wet),
                                           count_text(std::llround(found.on_wet.count), "wet day"),
                                           percent_text(0.9 + expected))});
  }
  report.show(kArea.title,
              paragraph(fmt::format(
                  "B is the share of days on which the observed value lies in the members' 5–95 % "
                  "band, less 0.9. Below zero the band is too narrow or lies off; above, too wide. "
                  "{}",
                  follows_dates ? "Dry days are easy to hit, so the wet days decide."
                                : "These members have weather of their own, so their band is that "
                                  "of the season, and B is not rated.")) +
                  table({"B(0.05, 0.95)", "All days", "Wet days"}, rows));
  report.records.push_back(std::move(records));
}

}  // namespace

void show_areal_series(const ReportInput& input, const FieldRecord& record, const FieldTrial& trial,
                       const Summaries& observed, const std::vector<Summaries>& simulated,
                       Report& report) {
  const bool follows_dates = input.traits.follows_dates && trial.has_same_dates();
  const SummaryTrial summaries{observed, simulated, input.aims_at_observations()};
  if (!record.type_names.empty()) {
    report.show(summaries.compare("", [&](const Summaries& fields) {
      return by_type(fields, record.type_names, !input.traits.follows_scenario);
    }));
  }
  report.show(summaries.compare(
      "", [&](const Summaries& fields) { return distributions(fields, record.wet_above_mm); }));
  if (!trial.is_dated()) return report.show(persistence_of_pool(input, record, summaries));

  const TimeAxis time = trial.time();
  const std::vector<float> means_mm = series_of(trial, observed, &FieldSummary::mean_mm);
  const TimeAxis::Slice drawn = wettest_stretch(means_mm, kDrawnSteps);
  report.show(summaries.compare("", [&](const Summaries& fields) {
    Measures measures;
    for (const Quantity& one : kQuantities) {
      const std::vector<float> series = series_of(trial, fields, one.member);
      const std::string part = drawn.count < time.count ? ", in the wettest stretch" : "";
      measures.push_back(
          {course_of({one.name, &kArealRain, one.title + part, one.quantity, one.unit},
                     time.cut(drawn)),
           to_doubles(std::span(series).subspan(drawn.first, drawn.count))});
    }
    return measures;
  }));
  show_mismatch(observed, simulated, record.wet_above_mm, follows_dates && summaries.is_rated,
                report);

  const auto means_of = [&](const Summaries& fields) {
    return series_of(trial, fields, &FieldSummary::mean_mm);
  };
  if (!summaries.is_rated && input.change_factors) {
    const ChangedTargets targets(time, record.wet_above_mm, *input.change_factors);
    report.show(SummaryTrial{observed, simulated}.against(
        targets.of_record(means_mm), "mean of the grid",
        [&](const Summaries& fields) { return targets.of_member(means_of(fields)); }));
  }
  const int64_t years = years_with_maxima(time, means_mm);
  const int64_t whole_years = std::ssize(observed) * time.step / (360 * kDay);
  if (summaries.is_rated) note_short_record(whole_years > 0 ? years : 0, whole_years, report);
  if (std::ssize(observed) * time.step < 365 * kDay) {
    return report.show(summaries.compare(
        "", [&](const Summaries& fields) { return persistence_of(means_of(fields), time.step); }));
  }
  const SiteMeasures measures(time, record.wet_above_mm);
  report.show_under("The areal mean as a series",
                    summaries.compare("mean of the grid", [&](const Summaries& fields) {
                      return measures.of(means_of(fields), years);
                    }));
}

}  // namespace ombros::report

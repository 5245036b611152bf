#include "report/fields/areal_series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/fields/topics.hpp"
#include "report/page/elements.hpp"
#include "report/series/extremes.hpp"
#include "report/series/site_measures.hpp"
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

template <typename Measurer>
Comparisons compare(const Summaries& observed, const std::vector<Summaries>& simulated,
                    const std::string& site, Measurer measure) {
  Tally tally(measure(observed));
  for (const Summaries& piece : simulated) tally.add(measure(piece));
  return tally.compare(site);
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
  if (!record.type_names.empty()) {
    report.show(compare(observed, simulated, "", [&](const Summaries& fields) {
      return by_type(fields, record.type_names, !input.traits.follows_scenario);
    }));
  }
  report.show(compare(observed, simulated, "", [&](const Summaries& fields) {
    return distributions(fields, record.wet_above_mm);
  }));
  if (!trial.is_dated()) return;

  const TimeAxis time = trial.time();
  const std::vector<float> means_mm = series_of(trial, observed, &FieldSummary::mean_mm);
  const TimeAxis::Slice drawn = wettest_stretch(means_mm, kDrawnSteps);
  report.show(compare(observed, simulated, "", [&](const Summaries& fields) {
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
  show_mismatch(observed, simulated, record.wet_above_mm, follows_dates, report);

  if (std::ssize(observed) * time.step < 365 * kDay) return;
  const SiteMeasures measures(time, record.wet_above_mm);
  const int64_t years = years_with_maxima(time, means_mm);
  report.show_under("The areal mean as a series",
                    compare(observed, simulated, "mean of the grid", [&](const Summaries& fields) {
                      return measures.of(series_of(trial, fields, &FieldSummary::mean_mm), years);
                    }));
}

}  // namespace ombros::report

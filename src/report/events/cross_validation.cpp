#include "report/events/cross_validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"
#include "statistics/scores.hpp"

namespace ombros::report {
namespace {

constexpr Theme kLeftOut{
    "Cross-validation",
    "The run simulated some steps again, each time without some of its gauges, and these are "
    "compared here with what it made in their place. With all gauges the members are a little "
    "better. The CRPS scores the whole ensemble, and can be compared with the mean absolute error "
    "of a single estimate; smaller is better."};
constexpr Topic kLeftOutDepths{"depths at gauges left out", &kLeftOut};

Measures left_out_measures(const std::vector<double>& depths_mm) {
  const Abscissa levels{Abscissa::Kind::probabilities, "quantile", "", {0.25, 0.5, 0.75, 0.9}};
  std::vector<double> quantiles_mm;
  quantiles_mm.reserve(levels.values.size());
  for (const double level : levels.values) quantiles_mm.push_back(quantile(depths_mm, level));
  return {{{"left_out_quantile", &kLeftOutDepths, "Depths at the gauges left out", "depth", "mm",
            levels},
           quantiles_mm},
          {{"left_out_mean", &kLeftOutDepths, "Their mean", "depth", "mm",
            Abscissa::classes("gauges", {"all"})},
           {mean(depths_mm)}}};
}

struct LeftOutScores {
  RunningMean error_mm;
  RunningMean crps_mm;
  RunningMean radar_error_mm;
  RunningMean is_covered;  ///< over the cases with rain at the gauge or in most members
  Trace bands{.kind = Trace::Kind::whiskers, .ink = Ink::sky, .label = "5–95 % of the members"};
  Trace medians{.kind = Trace::Kind::specks, .label = "median"};

  explicit LeftOutScores(const CrossValidation& cases) {
    for (size_t i = 0; i < cases.steps.size(); ++i) {
      const double observed_mm = cases.observed_mm[i];
      const std::vector<double> sorted_mm = sorted_known(
          to_doubles(std::span(cases.members_mm).subspan(i * cases.members, cases.members)));
      if (sorted_mm.empty()) continue;
      error_mm.add(mean(sorted_mm) - observed_mm);
      crps_mm.add(crps_of_sorted(sorted_mm, observed_mm));
      radar_error_mm.add(std::abs(cases.radar_mm[i] - observed_mm));
      const Rated rated = rate(observed_mm, sorted_mm);
      if (observed_mm > 0 || rated.median > 0) is_covered.add(rated.rating == Rating::good ? 1 : 0);
      bands.x.push_back(observed_mm);
      bands.y.push_back(rated.low);
      bands.top.push_back(rated.high);
      medians.y.push_back(rated.median);
    }
    medians.x = bands.x;
  }
};

// Between its interpolated quantiles, a sound ensemble of m members holds 0.9 (m - 1) / (m + 1) of
// the cases. A shortfall counts as far as it passes one standard error.
Finding band_finding(const RunningMean& is_covered, int64_t members) {
  const double expected = 0.9 * static_cast<double>(members - 1) / static_cast<double>(members + 1);
  const double shortfall =
      expected - is_covered.mean() - std::sqrt(expected * (1 - expected) / is_covered.count);
  return {
      "the band at gauges left out",
      shortfall <= 0.1    ? Rating::good
      : shortfall <= 0.25 ? Rating::fair
                          : Rating::poor,
      fmt::format("At gauges left out in turn, the 5–95 % band holds {} of {}, where a sound "
                  "ensemble of this size would hold {}.",
                  percent_text(is_covered.mean()),
                  count_text(std::llround(is_covered.count), "wet case"), percent_text(expected))};
}

}  // namespace

void show_cross_validation(const CrossValidation& cases, Report& report) {
  const LeftOutScores scores(cases);
  if (scores.crps_mm.count == 0) return;
  const int64_t count = std::llround(scores.crps_mm.count);
  report.records.push_back({"cross_validation",
                            {"cases", "members", "bias", "crps", "radar_mae", "coverage"},
                            {{count, cases.members, scores.error_mm.mean(), scores.crps_mm.mean(),
                              scores.radar_error_mm.mean(), scores.is_covered.mean()}}});
  if (scores.is_covered.count >= 8) {
    report.findings.push_back(band_finding(scores.is_covered, cases.members));
  }

  Tally tally(left_out_measures(to_doubles(cases.observed_mm)));
  std::vector<double> depths_mm(cases.steps.size());
  for (int64_t member = 0; member < cases.members; ++member) {
    for (size_t i = 0; i < depths_mm.size(); ++i) {
      depths_mm[i] = cases.members_mm[i * cases.members + member];
    }
    tally.add(left_out_measures(depths_mm));
  }
  const Comparisons comparisons = tally.compare("");
  Html figures = figure_of({"Each gauge and step",
                            {"observed (mm)"},
                            {"simulated without it (mm)"},
                            {scores.bands, scores.medians},
                            true});
  for (const Comparison& one : comparisons) figures += figure_of(chart_of({&one, 1}));
  report.keep(comparisons);
  report.show(
      kLeftOut.title,
      paragraph(kLeftOut.explanation) +
          table({"Cases", "Bias (mm)", "CRPS (mm)", "Error of the radar (mm)", "In the band"},
                {{count_text(count), number_text(scores.error_mm.mean()),
                  number_text(scores.crps_mm.mean()), number_text(scores.radar_error_mm.mean()),
                  percent_text(scores.is_covered.mean())}}) +
          gallery(figures));
}

}  // namespace ombros::report

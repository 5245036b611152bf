#include "report/events/withheld.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "report/series/trial.hpp"
#include "report/sources/wettest.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"
#include "statistics/scores.hpp"

namespace ombros::report {
namespace {

constexpr Theme kWithheld{
    "Withheld gauges",
    "The members never saw these gauges. Bias and error (root mean square) are those of the "
    "members' mean. The CRPS scores the whole ensemble, and can be compared with the mean "
    "absolute error of a single estimate; smaller is better. The 5–95 % band should hold about "
    "nine in ten of the wet steps: those with rain at the gauge or in most members."};
constexpr Topic kTotals{"totals at the withheld gauges", &kWithheld};
constexpr Topic kPeaks{"peaks at the withheld gauges", &kWithheld};
constexpr Topic kCourse{"the band at the withheld gauges", &kWithheld};

constexpr int64_t kValuesInMemory = 50'000'000;
constexpr size_t kMostCharts = 12;
constexpr int64_t kMostDrawnSteps = 500;

struct Score {
  RunningMean error_mm;
  RunningMean square_mm2;
  RunningMean crps_mm;
  RunningMean is_covered;  ///< over the wet steps

  void add(double observed, const std::vector<double>& sorted) {
    const double error = mean(sorted) - observed;
    if (std::isnan(error)) return;
    error_mm.add(error);
    square_mm2.add(error * error);
    crps_mm.add(crps_of_sorted(sorted, observed));
    const Rated rated = rate(observed, sorted);
    if (rated.rating != Rating::none && (observed > 0 || rated.median > 0)) {
      is_covered.add(rated.rating == Rating::good ? 1 : 0);
    }
  }

  [[nodiscard]] std::vector<Records::Cell> cells(const std::string& site) const {
    return {site,
            int64_t{std::llround(error_mm.count)},
            error_mm.mean(),
            std::sqrt(square_mm2.mean()),
            crps_mm.mean(),
            is_covered.mean()};
  }
};

Measures measures_of(std::span<const float> depths_mm, const TimeAxis& time,
                     const TimeAxis::Slice& drawn, const std::string& gauge) {
  RunningMean known;
  double peak = kUnknown;
  for (const float depth : depths_mm) {
    known.add(depth);
    peak = std::fmax(peak, depth);
  }
  const Abscissa whole = Abscissa::classes("span", {"all"});
  Measures measures{{{"total", &kTotals, "Total", "depth", "mm", whole},
                     {known.count > 0 ? known.total : kUnknown}}};
  if (time.count == 1) return measures;
  const std::string per_step = "mm per " + length_text(time.step);
  measures.push_back({{"peak", &kPeaks, "Wettest step", "depth", "mm", whole}, {peak}});
  measures.push_back({course_of({"rain", &kCourse, gauge, "rain", per_step}, time.cut(drawn)),
                      to_doubles(depths_mm.subspan(drawn.first, drawn.count))});
  return measures;
}

void add_coverage_finding(const Score& pooled, int64_t members, Report& report) {
  if (pooled.is_covered.count < 20) return;
  // Between its interpolated quantiles, a sound ensemble of few members holds less than 90 %.
  const double expected = 0.9 * static_cast<double>(members - 1) / static_cast<double>(members + 1);
  const double shortfall = expected - pooled.is_covered.mean();
  report.findings.push_back(
      {std::string(kCourse.name),
       shortfall <= 0.1    ? Rating::good
       : shortfall <= 0.25 ? Rating::fair
                           : Rating::poor,
       fmt::format("At the withheld gauges the 5–95 % band holds {} of {}, where a sound ensemble "
                   "of this size would hold {}.",
                   percent_text(pooled.is_covered.mean()),
                   count_text(std::llround(pooled.is_covered.count), "wet step"),
                   percent_text(expected))});
}

Html table_of(const Records& scores, const Comparisons& totals) {
  std::vector<std::vector<Html>> rows;
  for (const std::vector<Records::Cell>& cells : scores.rows) {
    std::vector<Html>& row = rows.emplace_back(std::vector<Html>{
        escaped(std::get<std::string>(cells[0])), count_text(std::get<int64_t>(cells[1]))});
    for (size_t i = 2; i < 5; ++i) row.push_back(number_text(std::get<double>(cells[i])));
    row.push_back(percent_text(std::get<double>(cells[5])));
    if (rows.size() > totals.size()) continue;
    const Rated& total = totals[rows.size() - 1].values.front();
    row.insert(row.end(), {number_text(total.observed),
                           with_band(total.median, total.low, total.high), badge(total.rating)});
  }
  return table({"Gauge", "Steps", "Bias (mm)", "Error (mm)", "CRPS (mm)", "In the band",
                "Observed total (mm)", "Members' total (mm)", "Rating"},
               rows);
}

void draw(const std::vector<Comparisons>& kinds, const Records& scores, Report& report) {
  Html across;
  Html courses;
  for (const Comparisons& gauges : kinds) {
    report.keep(gauges);
    if (gauges.empty()) continue;
    if (!gauges.front().statistic.is_wide) {
      if (gauges.size() > 2) across += figure_of(chart_across_sites(gauges));
      continue;
    }
    for (size_t g = 0; g < std::min(gauges.size(), kMostCharts); ++g) {
      courses += figure_of(chart_of({&gauges[g], 1}));
    }
  }
  report.show(kWithheld.title, paragraph(kWithheld.explanation) + table_of(scores, kinds.front()) +
                                   gallery(across + courses));
  report.records.push_back(scores);
}

}  // namespace

Reference unseen_gauges(const Reference& gauges) {
  return gauges.only([&](const Site& site) {
    return std::ranges::none_of(gauges.sites, [&](const Site& other) {
      return !other.is_withheld && other.place == site.place;
    });
  });
}

void show_withheld(const ReportInput& input, const Reference& gauges, Report& report) {
  const Reference unseen = unseen_gauges(gauges);
  if (std::ranges::count(gauges.sites, true, &Site::is_withheld) > std::ssize(unseen.sites)) {
    report.cautions.emplace_back(
        "A withheld gauge that shares its cell with a gauge in use is not scored, since the "
        "members "
        "were given that cell.");
  }
  if (unseen.sites.empty()) {
    report.cautions.emplace_back(
        "The members were given the gauges' values, so agreement there proves nothing and is not "
        "rated. To have them scored, name some gauges under withhold, or give others with "
        "--observed.");
    return;
  }
  const TimeAxis& time = unseen.time;
  const std::vector<Piece> pieces = choose_pieces(
      std::array<int64_t, 1>{}, input.ensemble.size(),
      std::max<int64_t>(20, kValuesInMemory / (time.count * std::ssize(unseen.sites))));
  describe_comparison(count_text(std::ssize(unseen.sites), "withheld gauge"), pieces, true, report);
  std::vector<SiteSeries> members;
  members.reserve(pieces.size());
  for (const Piece& piece : pieces) members.push_back(read_piece(input, unseen, piece));
  score_unseen(unseen, members, "", report);
}

void score_unseen(const Reference& unseen, const std::vector<SiteSeries>& members,
                  std::string_view preface, Report& report) {
  if (!preface.empty()) report.show(kWithheld.title, paragraph(preface));
  const TimeAxis& time = unseen.time;
  Records scores{"scores", {"site", "steps", "bias", "rmse", "crps", "coverage"}};
  std::vector<Comparisons> kinds(3);
  Score pooled;
  for (size_t g = 0; g < unseen.sites.size(); ++g) {
    const std::string& name = unseen.sites[g].station.id;
    const TimeAxis::Slice drawn = wettest_stretch(unseen.depths_mm[g], kMostDrawnSteps);
    Tally tally(measures_of(unseen.depths_mm[g], time, drawn, name));
    for (const SiteSeries& member : members) tally.add(measures_of(member[g], time, drawn, name));
    Comparisons comparisons = tally.compare(name);
    for (size_t k = 0; k < comparisons.size(); ++k) {
      comparisons[k].is_withheld = true;
      kinds[k].push_back(std::move(comparisons[k]));
    }
    Score score;
    std::vector<double> values(members.size());
    for (int64_t t = 0; t < time.count; ++t) {
      for (size_t m = 0; m < members.size(); ++m) values[m] = members[m][g][t];
      const std::vector<double> sorted = sorted_known(values);
      for (Score* one : {&score, &pooled}) one->add(unseen.depths_mm[g][t], sorted);
    }
    scores.rows.push_back(score.cells(name));
  }
  if (unseen.sites.size() > 1) scores.rows.push_back(pooled.cells("all gauges"));
  add_coverage_finding(pooled, std::ssize(members), report);
  draw(kinds, scores, report);
}

}  // namespace ombros::report

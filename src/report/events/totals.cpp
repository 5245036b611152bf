#include "report/events/totals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "report/sources/wettest.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr Theme kEnsemble{"Ensemble"};
constexpr Topic kDepths{"simulated depths", &kEnsemble};

constexpr int64_t kMostSummedMembers = 200;

std::vector<float> totals_of(const Ensemble& ensemble, int64_t member,
                             const TimeAxis::Slice& steps) {
  std::vector<float> totals(place_count(ensemble.places()));
  ensemble.stream(member, steps, [&](int64_t, std::span<const float> depths_mm) {
    for (; !depths_mm.empty(); depths_mm = depths_mm.subspan(totals.size())) {
      for (size_t place = 0; place < totals.size(); ++place) totals[place] += depths_mm[place];
    }
  });
  return totals;
}

Html total_maps(const Ensemble& ensemble, const TimeAxis::Slice& steps, std::optional<Map> first,
                const std::vector<Mark>& marks) {
  const Grid& grid = std::get<Grid>(ensemble.places());
  const int64_t members = std::min(ensemble.size(), kMostSummedMembers);
  std::vector<Map> maps{{fmt::format("Mean of {} members", members), grid, {}, marks}};
  std::vector<double> sums(grid.cells());
  std::vector<double> squares(grid.cells());
  for (int64_t member = 0; member < members; ++member) {
    const std::vector<float> totals = totals_of(ensemble, member, steps);
    for (int64_t cell = 0; cell < grid.cells(); ++cell) {
      sums[cell] += totals[cell];
      squares[cell] += double{totals[cell]} * totals[cell];
    }
    if (member >= (first ? 4 : 2)) continue;  // whole rows of three
    maps.push_back({fmt::format("Member {}", ensemble.realization(member)), grid, totals, marks});
  }
  Map spread{"Spread of the members", grid, {}, marks};
  for (Mark& mark : spread.marks) mark.value = kUnknown;
  const auto count = static_cast<double>(members);
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    const double variance = (squares[cell] - sums[cell] * sums[cell] / count) / (count - 1);
    maps.front().values.push_back(static_cast<float>(sums[cell] / count));
    spread.values.push_back(static_cast<float>(std::sqrt(variance < 0 ? 0 : variance)));
  }
  if (first) maps.insert(maps.begin(), std::move(*first));
  Html html = atlas_of(maps, ColourScale::for_depths("depth (mm)", extent_of(maps)));
  if (members < 2) return html;
  return html +
         lone_map(spread, ColourScale::even("standard deviation (mm)", extent_of({&spread, 1})));
}

Html total_table(const Ensemble& ensemble, const TimeAxis::Slice& steps, Report& report) {
  std::vector<std::string> names;
  for (const Station& station : std::get<Stations>(ensemble.places())) names.push_back(station.id);
  const std::string name = steps.count == ensemble.time().count ? "site_total" : "site_step";
  Tally tally({{{name, &kDepths, "Total", "depth", "mm", Abscissa::classes("site", names)},
                std::vector<double>(names.size(), kUnknown)}});
  for (int64_t member = 0; member < std::min(ensemble.size(), kMostSummedMembers); ++member) {
    tally.add({{{}, to_doubles(totals_of(ensemble, member, steps))}});
  }
  const Comparisons totals = tally.compare("");
  report.keep(totals);
  std::vector<std::vector<Html>> rows;
  for (size_t s = 0; !totals.empty() && s < names.size(); ++s) {
    const Rated& total = totals.front().values[s];
    rows.push_back({escaped(names[s]), number_text(total.low), number_text(total.median),
                    number_text(total.high)});
  }
  return table({"Depth (mm) at", "5 %", "median", "95 %"}, rows);
}

}  // namespace

std::vector<Mark> gauge_marks(const std::optional<ObservedGauges>& gauges,
                              const std::optional<Span>& span, double factor) {
  std::vector<Mark> marks;
  if (!gauges) return marks;
  const TimeAxis& time = gauges->rain.time;
  const TimeAxis::Slice slice = span ? time.inside(*span) : TimeAxis::Slice{0, time.count};
  if (span && slice.count * time.step != span->end - span->start) return marks;
  for (size_t g = 0; g < gauges->stations.size(); ++g) {
    const Station& station = gauges->stations[g];
    const auto values = std::span(gauges->rain.columns[g].values).subspan(slice.first, slice.count);
    const double total = std::accumulate(values.begin(), values.end(), 0.0);
    if (std::isnan(total + station.x + station.y)) continue;
    marks.push_back({station.x, station.y, factor * total, station.id,
                     std::ranges::count(gauges->withheld, station.id) > 0});
  }
  return marks;
}

void show_totals(const ReportInput& input, const TimeAxis::Slice& steps, std::optional<Map> first,
                 const std::vector<Mark>& marks, std::string_view section, Report& report) {
  const Ensemble& ensemble = input.ensemble;
  if (ensemble.size() > 0 && std::holds_alternative<Grid>(ensemble.places())) {
    return report.show(section, total_maps(ensemble, steps, std::move(first), marks));
  }
  if (first) {
    const ColourScale colours = ColourScale::for_depths("depth (mm)", extent_of({&*first, 1}));
    report.show(section, lone_map(*first, colours));
  }
  if (ensemble.size() > 0) report.show(section, total_table(ensemble, steps, report));
}

void show_course(const ReportInput& input, std::string_view section, Report& report) {
  const Ensemble& ensemble = input.ensemble;
  if (ensemble.time().count < 2 || ensemble.size() == 0) return;
  const TimeAxis::Slice drawn =
      wettest_stretch(areal_means(ensemble, 0, {0, ensemble.time().count}), 500);
  Tally tally({{course_of({"areal_mean", &kDepths, "Mean over all simulated places", "rain",
                           "mm per " + length_text(ensemble.time().step)},
                          ensemble.time().cut(drawn)),
                std::vector<double>(drawn.count, kUnknown)}});
  for (int64_t member = 0; member < std::min(ensemble.size(), kMostSummedMembers); ++member) {
    tally.add({{{}, to_doubles(areal_means(ensemble, member, drawn))}});
  }
  const Comparisons course = tally.compare("");
  if (!course.empty()) report.show(section, gallery(figure_of(chart_of(course))));
  report.keep(course);
}

}  // namespace ombros::report

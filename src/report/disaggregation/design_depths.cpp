#include "report/disaggregation/design_depths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "report/charts/chart.hpp"
#include "report/page/elements.hpp"
#include "report/series/extremes.hpp"

namespace ombros::report {
namespace {

struct DepthPair {
  DesignDepth official;
  double members_mm = 0;

  [[nodiscard]] double error() const { return members_mm / official.depth_mm - 1; }
};

/// For the rows whose duration is made of the members' steps, from the annual maxima of all sites
/// in as many members as are quickly read.
std::vector<DepthPair> pairs_of(const Ensemble& ensemble, const DesignTable& table) {
  constexpr int64_t kCheapValues = 100'000'000;
  const TimeAxis& time = ensemble.time();
  std::vector<int64_t> windows;
  for (const Seconds duration : table.durations()) {
    if (duration % time.step == 0) windows.push_back(duration / time.step);
  }
  if (windows.empty()) return {};
  const int64_t sites = place_count(ensemble.places());
  const int64_t members =
      std::clamp<int64_t>(kCheapValues / (time.count * sites), 1, ensemble.size());
  std::map<Seconds, std::vector<double>> maxima_mm;
  for (int64_t member = 0; member < members; ++member) {
    AnnualExtremes extremes(time, sites, windows);
    ensemble.stream(member, {0, time.count},
                    [&](int64_t, std::span<const float> depths_mm) { extremes.add(depths_mm); });
    for (size_t w = 0; w < windows.size(); ++w) {
      for (int64_t site = 0; site < sites; ++site) {
        std::ranges::copy(extremes.depths_mm(site, w, kLeastCoverage),
                          std::back_inserter(maxima_mm[windows[w] * time.step]));
      }
    }
  }
  std::vector<DepthPair> pairs;
  for (const DesignDepth& row : table.rows) {
    const double depth_mm = table.gumbel_depth_mm(row, maxima_mm[row.duration]);
    if (!std::isnan(depth_mm)) pairs.push_back({row, depth_mm});
  }
  return pairs;
}

Html design_chart(const std::vector<DepthPair>& pairs) {
  constexpr size_t kMostCurves = 4;
  std::map<double, std::vector<DepthPair>> by_years;
  Chart chart{"Design depths: the table (dots) and the members (lines)",
              {"duration", true},
              {"depth (mm)", true}};
  for (const DepthPair& pair : pairs) {
    by_years[pair.official.years].push_back(pair);
    const auto at = static_cast<double>(pair.official.duration);
    if (chart.x.ticks.empty() || chart.x.ticks.back().at != at) {
      chart.x.ticks.push_back({at, length_text(pair.official.duration)});
    }
  }
  const size_t stride = (by_years.size() + kMostCurves - 1) / kMostCurves;
  size_t count = 0;
  for (const auto& [years, curve] : by_years) {
    if (count++ % stride != 0) continue;
    Trace members{.ink = nth_ink(chart.traces.size() / 2),
                  .label = fmt::format("{:g} years", years)};
    Trace official{Trace::Kind::dots, members.ink};
    for (const DepthPair& pair : curve) {
      members.x.push_back(static_cast<double>(pair.official.duration));
      members.y.push_back(pair.members_mm);
      official.y.push_back(pair.official.depth_mm);
    }
    official.x = members.x;
    chart.traces.insert(chart.traces.end(), {members, official});
  }
  return figure_of(chart);
}

/// Durations down, return periods across.
Html design_grid(const std::vector<DepthPair>& pairs) {
  std::map<double, size_t> columns;
  for (const DepthPair& pair : pairs) columns[pair.official.years] = 0;
  std::vector<std::string> header{"Members (table), mm"};
  for (auto& [years, column] : columns) {
    column = header.size();
    header.push_back(fmt::format("{:g} years", years));
  }
  std::vector<std::vector<Html>> rows;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const DesignDepth& official = pairs[i].official;
    if (i == 0 || pairs[i - 1].official.duration != official.duration) {
      rows.emplace_back(header.size()).front() = escaped(length_text(official.duration));
    }
    rows.back()[columns[official.years]] =
        fmt::format("{} ({})", number_text(pairs[i].members_mm), number_text(official.depth_mm));
  }
  return table(header, rows);
}

/// By the worst row inside the coarse step, up to ten years: beyond, both sides extrapolate.
void judge_design(std::vector<DepthPair> pairs, Seconds coarse_step, Report& report) {
  const double years = std::max(10.0, std::ranges::min(pairs, {}, [](const DepthPair& pair) {
                                        return pair.official.years;
                                      }).official.years);
  std::erase_if(pairs, [&](const DepthPair& pair) {
    return pair.official.duration >= coarse_step || pair.official.years > years;
  });
  if (pairs.empty()) return;
  const DepthPair worst =
      std::ranges::max(pairs, {}, [](const DepthPair& pair) { return std::abs(pair.error()); });
  const double miss = std::abs(worst.error());
  report.findings.push_back(
      {"design depths",
       miss <= 0.1   ? Rating::good
       : miss <= 0.2 ? Rating::fair
                     : Rating::poor,
       fmt::format("Up to {:g} years, the furthest from the table is the {:g}-year depth over {}: "
                   "{} mm against {} ({:+.0f} %).",
                   years, worst.official.years, length_text(worst.official.duration),
                   number_text(worst.members_mm), number_text(worst.official.depth_mm),
                   100 * worst.error())});
}

}  // namespace

void show_design_depths(const ReportInput& input, const Disaggregation& learnt, Report& report) {
  if (learnt.design.rows.empty()) return;
  const std::vector<DepthPair> pairs = pairs_of(input.ensemble, learnt.design);
  if (pairs.empty()) {
    report.cautions.emplace_back(
        "The design depths are not drawn: that takes three whole years, and durations that are "
        "made of the members' steps.");
    return;
  }
  const std::string text = fmt::format(
      "The official table beside a Gumbel fit to the members' annual maxima. {}{}",
      learnt.follows_design ? "The bursts were steered towards it, so agreement is no independent "
                              "test; the coarse totals were not."
                            : "It had no part in making them.",
      input.traits.has_changed_climate ? " The table tells of the past climate and the members of "
                                         "another, so they are not rated."
                                       : "");
  report.show("Design depths", paragraph(text) + gallery(design_chart(pairs)) + design_grid(pairs));
  if (!input.traits.has_changed_climate) judge_design(pairs, learnt.coarse_step, report);
  Records& records = report.records.emplace_back(
      Records{"design_depths", {"duration", "years", "table_mm", "members_mm"}});
  for (const auto& [official, members_mm] : pairs) {
    records.rows.push_back(
        {duration_text(official.duration), official.years, official.depth_mm, members_mm});
  }
}

}  // namespace ombros::report

#include "report/series/targets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "report/charts/chart.hpp"
#include "report/charts/map.hpp"
#include "report/page/elements.hpp"
#include "report/series/topics.hpp"
#include "schema/raincell_fit.hpp"
#include "statistics/monthly.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kFitSection = "Fit";
constexpr size_t kMostPairPoints = 25000;  // all those of 64 gauges

struct Wording {
  const char* title;
  const char* quantity;
  const char* unit;
  Topic topic;
};
/// In the order of RainStatistic::Kind.
constexpr std::array<Wording, 8> kWordings{{
    {"Mean", "depth", "mm", {"the target means", &kTargets}},
    {"Variance", "variance", "mm²", {"the target variances", &kTargets}},
    {"Skewness", "skewness", "", {"the target skewness", &kTargets}},
    {"Dry share", "share", "", {"the target dry shares", &kTargets}},
    {"Dry after dry", "share", "", {"the target persistence", &kTargets}},
    {"Wet after wet", "share", "", {"the target persistence", &kTargets}},
    {"Autocorrelation", "correlation", "", {"the target persistence", &kTargets}},
    {"Correlation between gauges", "correlation", "", {"the target correlations", &kTargets}},
}};

/// The same gaps at a step that divides the reference's; the values mean nothing.
Reference at_finer_step(const Reference& coarse, Seconds step) {
  const int64_t factor = coarse.time.step / step;
  Reference fine{{coarse.time.start, step, coarse.time.count * factor}, coarse.sites};
  for (const std::vector<float>& values : coarse.depths_mm) {
    std::vector<float>& copy = fine.depths_mm.emplace_back(fine.time.count);
    for (int64_t t = 0; t < fine.time.count; ++t) copy[t] = values[t / factor];
  }
  return fine;
}

Html misfit_figure(const FittedStatistic& row, const Stations& gauges,
                   const std::vector<std::string>& withheld, Records& records) {
  const size_t places = row.target.size() / kMonths;
  const Statistic statistic = described(row.statistic);
  Chart chart{statistic.title,
              {with_unit("target " + statistic.quantity, statistic.unit)},
              {with_unit("fitted " + statistic.quantity, statistic.unit)},
              {{places == 1 ? Trace::Kind::dots : Trace::Kind::specks, Ink::blue},
               {.kind = Trace::Kind::specks, .ink = Ink::red, .label = "withheld"}},
              true};
  // Of a large network's pairs, an even sample.
  const size_t stride = row.is_for_pairs() ? 1 + row.target.size() / 2 / kMostPairPoints : 1;
  size_t seen = 0;
  for (size_t i = 0; i < row.target.size(); ++i) {
    const size_t b = i % gauges.size();
    const size_t a = row.is_for_pairs() ? i % places / gauges.size() : b;
    if (std::isnan(row.target[i] + row.fitted[i]) || (row.is_for_pairs() && a >= b)) continue;
    if (seen++ % stride != 0) continue;
    const bool is_withheld =
        std::ranges::count(withheld, gauges[a].id) + std::ranges::count(withheld, gauges[b].id) > 0;
    Trace& trace = chart.traces[is_withheld ? 1 : 0];
    trace.x.push_back(row.target[i]);
    trace.y.push_back(row.fitted[i]);
    records.rows.push_back({statistic.name, gauges[a].id + (a == b ? "" : " & " + gauges[b].id),
                            static_cast<int64_t>(i / places + 1), row.target[i], row.fitted[i]});
  }
  return figure_of(chart);
}

Html parameters_table(const RaincellFit& fit, bool of_second_type) {
  std::vector<std::string> header{"Month"};
  std::vector<std::vector<Html>> rows(kMonths);
  for (int month = 0; month < kMonths; ++month) rows[month] = {Abscissa::months().text(month)};
  for (const auto& [name, units, values] : fit.parameters) {
    if (name.ends_with(raincell::kSecondType) != of_second_type) continue;
    header.push_back(with_unit(name, units == "1" ? "" : units));
    const size_t places = values.size() / kMonths;
    for (size_t month = 0; month < kMonths; ++month) {
      rows[month].push_back(number_text(mean(std::span(values).subspan(month * places, places))));
    }
  }
  if (header.size() == 1) return "";
  return heading(of_second_type ? "Parameters of the second type of storm" : "Parameters") +
         table(header, rows);
}

Html persistence_text(const RaincellFit& fit) {
  if (fit.persistence_sd == 0) return "";
  return paragraph(
      fmt::format("A slow factor on the storms makes wet and dry years. Its logarithm has a "
                  "standard deviation of "
                  "{:.2f}, and a correlation of {:.2f} from one month to the next.",
                  fit.persistence_sd, fit.persistence_correlation));
}

Html density_maps(const RaincellFit& fit) {
  if (!fit.density) return "";
  const Grid& grid = fit.density->grid;
  const Stations& gauges = fit.gauges;
  std::vector<Map> maps;
  for (int month = 0; month < kMonths; ++month) {
    const auto cells = std::span(fit.density->map).subspan(month * grid.cells(), grid.cells());
    const double typical = mean(to_doubles(cells));
    if (!(typical > 0)) continue;
    Map& map = maps.emplace_back(Map{
        fmt::format("{}: mean {} per km²", Abscissa::months().text(month), number_text(typical)),
        grid});
    for (const float value : cells) map.values.push_back(static_cast<float>(value / typical));
    for (size_t g = 0; g < gauges.size(); ++g) {
      const double own = fit.density->at_gauges[month * gauges.size() + g];
      map.marks.push_back({gauges[g].x, gauges[g].y, own / typical, gauges[g].id});
    }
  }
  const Extent extent = extent_of(maps);
  if (maps.empty()) return "";
  if (extent.high - extent.low < 1e-4) {
    return heading("Density of rain cells") + paragraph("In this model it is the same everywhere.");
  }
  return heading("Density of rain cells") +
         paragraph("The cells of a storm for each km², with the gauges on top.") +
         atlas_of(maps, ColourScale::even("density / the month's mean density", extent));
}

}  // namespace

Statistic described(const RainStatistic& statistic) {
  const Wording& wording = kWordings[static_cast<size_t>(statistic.kind)];
  const std::string lag = statistic.lag > 1 ? fmt::format(", lag {}", statistic.lag) : "";
  return {statistic.name(),
          &wording.topic,
          fmt::format("{}, {}{}", wording.title, length_text(statistic.duration), lag),
          wording.quantity,
          wording.unit,
          Abscissa::months()};
}

Comparisons compare_with_targets(const ReportInput& input, const Trial& trial) {
  std::optional<RaincellFit> fit = read_raincell_fit(input.group(kModelGroup));
  if (!fit) return {};
  std::vector<FittedStatistic>& rows = fit->statistics;
  std::erase_if(rows, [&](const FittedStatistic& row) {
    return row.is_for_pairs() || row.target.empty() ||
           row.statistic.duration % input.ensemble.time().step != 0;
  });
  Seconds step = trial.reference.time.step;
  for (const FittedStatistic& row : rows) step = std::gcd(step, row.statistic.duration);
  const Reference reference = at_finer_step(trial.reference, step);
  const Stations& gauges = fit->gauges;
  std::map<Seconds, MonthlyWindows> windows;
  for (const FittedStatistic& row : rows) {
    windows.try_emplace(row.statistic.duration, reference.time, row.statistic.duration);
  }
  std::vector<Tally> tallies;
  for (const Site& site : reference.sites) {
    const size_t gauge = std::ranges::find(gauges, site.station.id, &Station::id) - gauges.begin();
    Measures targets;
    for (const FittedStatistic& row : rows) {
      Measure& target = targets.emplace_back(Measure{described(row.statistic)});
      for (size_t month = 0; month < kMonths; ++month) {
        const size_t at = month * gauges.size() + gauge;
        target.values.push_back(gauge < gauges.size() ? row.target[at] : kUnknown);
      }
    }
    tallies.emplace_back(std::move(targets));
  }
  for (const Piece& piece : trial.pieces) {
    const SiteSeries series = read_piece(input, reference, piece);
    for_each_site(series.size(), [&](int64_t s) {
      std::map<Seconds, std::vector<float>> sums;
      for (const auto& [duration, one] : windows) sums[duration] = one.sums(series[s]);
      Measures simulated;
      for (const FittedStatistic& row : rows) {
        const Seconds duration = row.statistic.duration;
        const Monthly values = windows.at(duration).by_month(row.statistic, sums[duration]);
        simulated.push_back({{}, {values.begin(), values.end()}});
      }
      tallies[s].add(simulated);
    });
  }
  Comparisons all;
  for (size_t s = 0; s < tallies.size(); ++s) {
    for (Comparison& comparison : tallies[s].compare(reference.sites[s].station.id, trial.fits)) {
      comparison.is_withheld = reference.sites[s].is_withheld;
      all.push_back(std::move(comparison));
    }
  }
  return all;
}

void show_fit(const ReportInput& input, Report& report) {
  const std::optional<RaincellFit> fit = read_raincell_fit(input.group(kModelGroup));
  if (!fit) return;
  const std::optional<ObservedGauges> observed = input.gauges();
  const auto withheld = observed ? observed->withheld : std::vector<std::string>{};
  Records records{"fit", {"name", "site", "month", "target", "fitted"}};
  Html figures;
  for (const FittedStatistic& row : fit->statistics) {
    if (!row.target.empty()) figures += misfit_figure(row, fit->gauges, withheld, records);
  }
  if (!figures.empty()) {
    report.show(kFitSection,
                paragraph("What the model's equations give, against what they were to "
                          "give: a point for each gauge, or pair of gauges, and month.") +
                    gallery(figures));
    report.records.push_back(std::move(records));
  }
  report.show(kFitSection, parameters_table(*fit, false) + parameters_table(*fit, true) +
                               persistence_text(*fit) + density_maps(*fit));
}

}  // namespace ombros::report

#include "report/series/targets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "report/charts/chart.hpp"
#include "report/charts/map.hpp"
#include "report/page/elements.hpp"
#include "report/series/topics.hpp"
#include "statistics/monthly.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kFitSection = "Fit";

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

/// The rows of `target` and `fitted`; with the prefix "pair_", those for pairs.
std::vector<RainStatistic> statistics_of(const Group& model, const std::string& prefix = "") {
  std::vector<RainStatistic> statistics;
  if (model.find(prefix + "target") == nullptr) return statistics;
  for (const std::string& name : model.at(prefix + "statistic_name").as<std::string>()) {
    const size_t row = statistics.size();
    statistics.push_back(RainStatistic::parse(name).value());
    if (prefix.empty()) statistics[row].dry_below_mm = model.at("dry_threshold").as<double>()[row];
  }
  return statistics;
}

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

void add_misfit(const ReportInput& input, const std::string& prefix, Html& figures,
                Records& records) {
  const Group& model = input.group("model");
  const std::vector<RainStatistic> statistics = statistics_of(model, prefix);
  if (statistics.empty()) return;
  const Stations gauges = read_stations(model);
  const std::optional<ObservedGauges> observed = input.gauges();
  const auto withheld = observed ? observed->withheld : std::vector<std::string>{};
  const std::vector<double>& targets = model.at(prefix + "target").as<double>();
  const std::vector<double>& fitted = model.at(prefix + "fitted").as<double>();
  const size_t places = targets.size() / statistics.size() / kMonths;
  for (size_t row = 0; row < statistics.size(); ++row) {
    const Statistic statistic = described(statistics[row]);
    Chart chart{statistic.title,
                {with_unit("target " + statistic.quantity, statistic.unit)},
                {with_unit("fitted " + statistic.quantity, statistic.unit)},
                {{places == 1 ? Trace::Kind::dots : Trace::Kind::specks, Ink::blue},
                 {.kind = Trace::Kind::specks, .ink = Ink::red, .label = "withheld"}},
                true};
    for (size_t i = 0; i < kMonths * places; ++i) {
      const size_t at = row * kMonths * places + i;
      const size_t b = i % gauges.size();
      const size_t a = prefix.empty() ? b : i % places / gauges.size();
      if (std::isnan(targets[at] + fitted[at]) || (!prefix.empty() && a >= b)) continue;
      const bool is_withheld =
          std::ranges::count(withheld, gauges[a].id) + std::ranges::count(withheld, gauges[b].id) >
          0;
      Trace& trace = chart.traces[is_withheld ? 1 : 0];
      trace.x.push_back(targets[at]);
      trace.y.push_back(fitted[at]);
      const size_t month = i / places + 1;
      records.rows.push_back({statistic.name, gauges[a].id + (a == b ? "" : " & " + gauges[b].id),
                              static_cast<int64_t>(month), targets[at], fitted[at]});
    }
    figures += figure_of(chart);
  }
}

Html parameters_table(const Group& model) {
  std::vector<std::string> header{"Month"};
  std::vector<std::vector<Html>> rows(kMonths);
  for (int month = 0; month < kMonths; ++month) rows[month] = {Abscissa::months().text(month)};
  for (const char* name :
       {"lambda", "beta", "eta", "gamma", "nu", "intensity_mean", "intensity_shape"}) {
    const Array* array = model.find(name);
    if (array == nullptr) continue;
    const auto& unit = std::get<std::string>(array->attributes.at("units"));
    header.push_back(with_unit(name, unit == "1" ? "" : unit));
    const std::span<const double> values = array->as<double>();
    const size_t places = values.size() / kMonths;
    for (size_t month = 0; month < kMonths; ++month) {
      rows[month].push_back(number_text(mean(values.subspan(month * places, places))));
    }
  }
  return table(header, rows);
}

Html density_maps(const Group& model) {
  const Array* density = model.find("rho_map");
  if (density == nullptr) return "";
  Group axes{{model.at("map_x"), model.at("map_y")}};
  axes.arrays[0].name = "x";
  axes.arrays[1].name = "y";
  const Grid grid = read_grid(axes);
  const Stations gauges = read_stations(model);
  std::vector<Map> maps;
  for (int month = 0; month < kMonths; ++month) {
    const auto cells = std::span(density->as<float>()).subspan(month * grid.cells(), grid.cells());
    const double typical = mean(to_doubles(cells));
    if (!(typical > 0)) continue;
    Map& map = maps.emplace_back(Map{
        fmt::format("{}: mean {} per km²", Abscissa::months().text(month), number_text(typical)),
        grid});
    for (const float value : cells) map.values.push_back(static_cast<float>(value / typical));
    for (size_t g = 0; g < gauges.size(); ++g) {
      const double own = model.at("rho").as<double>()[month * gauges.size() + g];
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

Comparisons compare_with_targets(const ReportInput& input, const Trial& trial) {
  const Group& model = input.group("model");
  const std::vector<RainStatistic> statistics = statistics_of(model);
  std::vector<size_t> rows;
  Seconds step = trial.reference.time.step;
  for (size_t row = 0; row < statistics.size(); ++row) {
    if (statistics[row].duration % input.ensemble.time().step != 0) continue;
    rows.push_back(row);
    step = std::gcd(step, statistics[row].duration);
  }
  const Reference reference = at_finer_step(trial.reference, step);
  const Stations gauges = read_stations(model);
  std::map<Seconds, MonthlyWindows> windows;
  for (const size_t row : rows) {
    windows.try_emplace(statistics[row].duration, reference.time, statistics[row].duration);
  }
  std::vector<Tally> tallies;
  for (const Site& site : reference.sites) {
    const size_t gauge = std::ranges::find(gauges, site.station.id, &Station::id) - gauges.begin();
    Measures targets;
    for (const size_t row : rows) {
      Measure& target = targets.emplace_back(Measure{described(statistics[row])});
      for (size_t month = 0; month < kMonths; ++month) {
        const size_t at = (row * kMonths + month) * gauges.size() + gauge;
        target.values.push_back(gauge < gauges.size() ? model.at("target").as<double>()[at]
                                                      : kUnknown);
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
      for (const size_t row : rows) {
        const Seconds duration = statistics[row].duration;
        const Monthly values = windows.at(duration).by_month(statistics[row], sums[duration]);
        simulated.push_back({{}, {values.begin(), values.end()}});
      }
      tallies[s].add(simulated);
    });
  }
  Comparisons all;
  for (size_t s = 0; s < tallies.size(); ++s) {
    for (Comparison& comparison : tallies[s].compare(reference.sites[s].station.id)) {
      comparison.is_withheld = reference.sites[s].is_withheld;
      all.push_back(std::move(comparison));
    }
  }
  return all;
}

void show_fit(const ReportInput& input, Report& report) {
  const Group& model = input.group("model");
  if (model.find("fitted") == nullptr) return;
  Records records{"fit", {"name", "site", "month", "target", "fitted"}};
  Html figures;
  for (const char* prefix : {"", "pair_"}) add_misfit(input, prefix, figures, records);
  if (!figures.empty()) {
    report.show(kFitSection,
                paragraph("What the model's equations give, against what they were to "
                          "give: a point for each gauge, or pair of gauges, and month.") +
                    gallery(figures));
    report.records.push_back(std::move(records));
  }
  report.show(kFitSection, heading("Parameters") + parameters_table(model) + density_maps(model));
}

}  // namespace ombros::report

#include "report/page/comparison_chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/page/elements.hpp"
#include "report/rating/verdict.hpp"
#include "statistics/annual_extremes.hpp"

namespace ombros::report {
namespace {

using Along = Abscissa::Kind;
using Kind = Trace::Kind;

/// A trace for each rating, in the order of the enumeration.
std::array<Trace, 4> marker_traces() {
  return {{{Kind::dots, Ink::black},
           {Kind::diamonds, Ink::orange},
           {Kind::crosses, Ink::red},
           {Kind::dots, Ink::grey}}};
}

bool is_quantile_plot(const Comparison& comparison) {
  return comparison.statistic.along.kind == Along::probabilities &&
         std::ranges::any_of(comparison.values,
                             [](const Rated& value) { return !std::isnan(value.observed); });
}

void add_members(const Comparison& comparison, const std::vector<double>& x, Ink ink,
                 Chart& chart) {
  const bool is_joined = comparison.statistic.along.kind != Along::classes;
  Trace band{is_joined ? Kind::band : Kind::whiskers, ink, x};
  Trace median{Kind::line, ink, {}, {}, {}, comparison.statistic.curve};
  for (size_t i = 0; i < x.size(); ++i) {
    band.y.push_back(comparison.values[i].low);
    band.top.push_back(comparison.values[i].high);
    median.x.push_back(x[i]);
    median.y.push_back(comparison.values[i].median);
    if (is_joined) continue;
    median.x.push_back(x[i]);
    median.y.push_back(kUnknown);
  }
  chart.traces.push_back(std::move(band));
  chart.traces.push_back(std::move(median));
}

std::string tip_of(const Comparison& comparison, size_t i) {
  return comparison.statistic.along.text(i) + ": " + values_text(comparison, i);
}

Chart blank_chart(const Statistic& statistic) {
  return {statistic.title,
          axis_along(statistic.along),
          {with_unit(statistic.quantity, statistic.unit), statistic.is_logarithmic}};
}

void make_diagonal(const Statistic& statistic, Chart& chart) {
  chart.x = {"observed " + chart.y.title, statistic.is_logarithmic};
  chart.y.title = "simulated " + chart.y.title;
  chart.has_diagonal = true;
}

}  // namespace

double on_gumbel_paper(double years) { return gumbel_variate(1 - 1 / years); }

Axis axis_along(const Abscissa& along) {
  Axis axis{with_unit(along.quantity, along.unit),
            along.kind == Along::logarithmic || along.kind == Along::durations};
  if (along.kind == Along::instants) {
    return time_axis_of({std::llround(along.values.front()), std::llround(along.values.back())});
  }
  if (along.kind == Along::return_periods) {
    for (const double years : {1.1, 2., 5., 10., 20., 50., 100., 200., 500., 1000., 10000.}) {
      axis.ticks.push_back({on_gumbel_paper(years), number_text(years)});
    }
  }
  for (size_t i = 0; i < along.values.size(); ++i) {
    if (along.kind == Along::months) {
      axis.ticks.push_back({along.values[i], along.text(i).substr(0, 1)});
    } else if (along.kind == Along::classes || along.kind == Along::durations) {
      axis.ticks.push_back({along.values[i], along.text(i)});
    }
  }
  const auto is_too_long = [&](const std::string& label) {
    return label.size() * along.labels.size() > 40;
  };
  axis.is_slanted = std::ranges::any_of(along.labels, is_too_long);
  return axis;
}

std::string values_text(const Comparison& comparison, size_t index) {
  const Rated& value = comparison.values[index];
  const std::string& unit = comparison.statistic.unit;
  return fmt::format("observed {}{}{}, members {} ({} to {})", number_text(value.observed),
                     unit.empty() ? "" : " ", unit, number_text(value.median),
                     number_text(value.low), number_text(value.high));
}

Chart chart_of(std::span<const Comparison> curves, Tips tips) {
  Chart chart = blank_chart(curves.front().statistic);
  if (is_quantile_plot(curves.front())) make_diagonal(curves.front().statistic, chart);
  std::array<Trace, 4> markers = marker_traces();
  for (size_t c = 0; c < curves.size(); ++c) {
    const Comparison& curve = curves[c];
    const Abscissa& along = curve.statistic.along;
    std::vector<double> x = along.values;
    for (size_t i = 0; i < x.size(); ++i) {
      const Rated& value = curve.values[i];
      if (chart.has_diagonal) x[i] = value.observed;
      if (along.kind == Along::return_periods) x[i] = on_gumbel_paper(x[i]);
      Trace& marker = markers[static_cast<size_t>(value.rating)];
      marker.x.push_back(x[i]);
      marker.y.push_back(value.observed);
      if (tips == Tips::shown) marker.tips.push_back(tip_of(curve, i));
    }
    add_members(curve, x, nth_ink(c), chart);
  }
  if (curves.front().statistic.along.kind == Along::instants) {
    chart.is_wide = curves.front().statistic.is_wide;
    markers.back() = {chart.is_wide ? Kind::thin_line : Kind::line,
                      Ink::black,
                      markers.back().x,
                      markers.back().y,
                      {},
                      "observed"};
  }
  chart.traces.insert(chart.traces.end(), markers.begin(), markers.end());
  chart.badge = badge(rating_of(curves));
  return chart;
}

Chart chart_across_sites(std::span<const Comparison> sites) {
  Chart chart = blank_chart(sites.front().statistic);
  make_diagonal(sites.front().statistic, chart);
  if (!sites.front().statistic.curve.empty()) chart.title += ", " + sites.front().statistic.curve;
  std::array<Trace, 4> markers = marker_traces();
  markers.front().kind = markers.back().kind = Kind::specks;
  Trace whiskers{Kind::whiskers, Ink::sky};
  const bool has_detail = sites.size() <= 100;  // of more sites, it would take most of the page
  for (const Comparison& site : sites) {
    for (size_t i = 0; i < site.values.size(); ++i) {
      const Rated& value = site.values[i];
      Trace& marker = markers[static_cast<size_t>(value.rating)];
      marker.x.push_back(value.observed);
      marker.y.push_back(value.median);
      if (!has_detail) continue;
      if (value.rating == Rating::poor) marker.tips.push_back(site.site + ", " + tip_of(site, i));
      whiskers.x.push_back(value.observed);
      whiskers.y.push_back(value.low);
      whiskers.top.push_back(value.high);
    }
  }
  chart.traces = {whiskers};
  chart.traces.insert(chart.traces.end(), markers.begin(), markers.end());
  chart.badge = badge(rating_of(sites));
  return chart;
}

Html ThemeCharts::with_explanation() const {
  return figures.empty() ? "" : paragraph(theme->explanation) + gallery(figures);
}

std::vector<ThemeCharts> charts_by_theme(std::span<const Comparison> comparisons, Tips tips) {
  std::vector<ThemeCharts> themes;
  while (!comparisons.empty()) {
    const Statistic& first = comparisons.front().statistic;
    size_t count = 1;
    while (count < comparisons.size() && comparisons[count].statistic.title == first.title) ++count;
    const auto found = std::ranges::find(themes, first.topic->theme, &ThemeCharts::theme);
    ThemeCharts& charts =
        found != themes.end() ? *found : themes.emplace_back(ThemeCharts{first.topic->theme});
    charts.figures += figure_of(chart_of(comparisons.first(count), tips));
    comparisons = comparisons.subspan(count);
  }
  return themes;
}

Html chart_key() {
  Html key = legend_entry(Kind::line, Ink::blue, "members' median") +
             legend_entry(Kind::band, Ink::blue, "5–95 % band");
  const std::array<Trace, 4> markers = marker_traces();
  for (size_t i = 0; i < markers.size(); ++i) {
    key +=
        legend_entry(markers[i].kind, markers[i].ink,
                     (i == 0 ? "observed: " : "") + std::string(name_of(static_cast<Rating>(i))));
  }
  return fmt::format(R"(<p class="legend">{}</p>)", key);
}

}  // namespace ombros::report

#include "report/events/posterior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/charts/chart.hpp"
#include "report/page/elements.hpp"
#include "statistics/convergence.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr int64_t kMostDrawnDraws = 200;
constexpr size_t kBins = 24;

struct Parameter {
  const Array& array;

  [[nodiscard]] std::span<const double> draws() const { return array.as<double>(); }
  [[nodiscard]] int64_t chains() const { return array.dimensions[0].size; }
  [[nodiscard]] int64_t length() const { return array.dimensions[1].size; }
  [[nodiscard]] std::string text(const std::string& attribute) const {
    const auto found = array.attributes.find(attribute);
    return found == array.attributes.end() ? "" : std::get<std::string>(found->second);
  }
  [[nodiscard]] std::string unit() const { return text("units") == "1" ? "" : text("units"); }
  [[nodiscard]] std::string title() const { return array.name + ": " + text("long_name"); }
};

/// The bar of Vehtari et al. (2021), and the looser one that came before it. NaN passes neither.
Rating rating_of(const Convergence& found) {
  if (found.rhat < 1.01 && found.ess_bulk >= 400) return Rating::good;
  return found.rhat < 1.05 && found.ess_bulk >= 100 ? Rating::fair : Rating::poor;
}

Chart trace_chart(const Parameter& parameter) {
  Chart chart{parameter.title(), {"draw"}, {with_unit(parameter.array.name, parameter.unit())}};
  const int64_t stride = ceil_div(parameter.length(), kMostDrawnDraws);
  for (int64_t chain = 0; chain < parameter.chains(); ++chain) {
    Trace& trace = chart.traces.emplace_back(Trace{Trace::Kind::thin_line, nth_ink(chain)});
    for (int64_t draw = 0; draw < parameter.length(); draw += stride) {
      trace.x.push_back(static_cast<double>(draw));
      trace.y.push_back(parameter.draws()[chain * parameter.length() + draw]);
    }
  }
  return chart;
}

Chart histogram_of(const Parameter& parameter, const std::vector<double>& sorted) {
  const double low = quantile_of_sorted(sorted, 0.002);
  const double width = (quantile_of_sorted(sorted, 0.998) - low) / kBins;
  Trace bars{Trace::Kind::bars};
  for (size_t bin = 0; bin < kBins; ++bin) {
    const double left = low + static_cast<double>(bin) * width;
    const auto count =
        std::ranges::lower_bound(sorted, left + width) - std::ranges::lower_bound(sorted, left);
    bars.x.push_back(left + width / 2);
    bars.y.push_back(static_cast<double>(count) / static_cast<double>(sorted.size()));
  }
  return {parameter.title(),
          {with_unit(parameter.array.name, parameter.unit())},
          {"share of the draws", false, true},
          {bars}};
}

Finding convergence_finding(Rating worst, const std::vector<std::string>& doubtful) {
  if (doubtful.empty()) {
    return {"convergence", Rating::good,
            "The chains have converged: every R-hat is under 1.01, and every ESS at least 400."};
  }
  return {"convergence", worst,
          fmt::format("The chains have not converged for {}; give them more warmup and draws.",
                      list_text(doubtful, doubtful.size()))};
}

}  // namespace

void show_posterior(const Group& posterior, Report& report) {
  Records records{"posterior", {"name", "low", "median", "high", "rhat", "ess_bulk", "ess_tail"}};
  std::vector<std::vector<Html>> rows;
  Html traces;
  Html histograms;
  Rating worst = Rating::good;
  std::vector<std::string> doubtful;
  for (const Array& array : posterior.arrays) {
    if (array.dimensions.size() != 2) continue;
    const Parameter parameter{array};
    const std::vector<double> sorted = sorted_known(parameter.draws());
    if (sorted.empty()) continue;
    const Rated band = rate(kUnknown, sorted);
    const Convergence found = diagnose_chains(parameter.draws(), parameter.chains());
    records.rows.push_back(
        {array.name, band.low, band.median, band.high, found.rhat, found.ess_bulk, found.ess_tail});
    rows.push_back(
        {fmt::format("{}<small>{}</small>", escaped(with_unit(array.name, parameter.unit())),
                     escaped(parameter.text("long_name")))});
    if (sorted.front() == sorted.back()) {
      rows.back().insert(rows.back().end(), {number_text(band.median), "", "", "", "fixed"});
      continue;
    }
    const Rating rating = rating_of(found);
    rows.back().insert(rows.back().end(),
                       {with_band(band.median, band.low, band.high), number_text(found.rhat, 4),
                        number_text(std::floor(found.ess_bulk)),
                        number_text(std::floor(found.ess_tail)), badge(rating)});
    worst = std::max(worst, rating);
    if (rating != Rating::good) doubtful.push_back(array.name);
    traces += figure_of(trace_chart(parameter));
    histograms += figure_of(histogram_of(parameter, sorted));
  }
  if (rows.empty()) return;
  Html html = table({"Parameter", "Median, 5–95 %", "R-hat", "Bulk ESS", "Tail ESS", ""}, rows);
  if (!traces.empty()) {
    report.findings.push_back(convergence_finding(worst, doubtful));
    html = paragraph(
               "R-hat compares the chains with one another and should be under 1.01. The effective "
               "sample size (ESS) should be at least 400.") +
           html + heading("Traces") +
           paragraph("A colour for each chain. They should overlap and show no drift.") +
           gallery(traces) + heading("Posteriors") + gallery(histograms);
  }
  report.show("Calibration", html);
  report.records.push_back(std::move(records));
}

}  // namespace ombros::report

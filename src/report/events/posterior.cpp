#include "report/events/posterior.hpp"

#include <fmt/format.h>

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

std::string label_of(const ParameterDraws& parameter) {
  return with_unit(parameter.name, parameter.units == "1" ? "" : parameter.units);
}

std::string title_of(const ParameterDraws& parameter) {
  return parameter.name + ": " + parameter.meaning;
}

/// The bar of Vehtari et al. (2021), and the looser one that came before it. NaN passes neither.
Rating rating_of(const Convergence& found) {
  if (found.rhat < kRhatLimit && found.ess_bulk >= kLeastEss) return Rating::good;
  return found.rhat < 1.05 && found.ess_bulk >= 100 ? Rating::fair : Rating::poor;
}

Chart trace_chart(const ParameterDraws& parameter, int64_t chains) {
  const int64_t length = std::ssize(parameter.values) / chains;
  Chart chart{title_of(parameter), {"draw"}, {label_of(parameter)}};
  const int64_t stride = ceil_div(length, kMostDrawnDraws);
  for (int64_t chain = 0; chain < chains; ++chain) {
    Trace& trace = chart.traces.emplace_back(Trace{Trace::Kind::thin_line, nth_ink(chain)});
    for (int64_t draw = 0; draw < length; draw += stride) {
      trace.x.push_back(static_cast<double>(draw));
      trace.y.push_back(parameter.values[chain * length + draw]);
    }
  }
  return chart;
}

Chart histogram_of(const ParameterDraws& parameter, const std::vector<double>& sorted) {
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
  return {title_of(parameter), {label_of(parameter)}, {"share of the draws", false, true}, {bars}};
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

void show_posterior(const PosteriorDraws& posterior, Report& report) {
  Records records{"posterior", {"name", "low", "median", "high", "rhat", "ess_bulk", "ess_tail"}};
  std::vector<std::vector<Html>> rows;
  Html traces;
  Html histograms;
  Rating worst = Rating::good;
  std::vector<std::string> doubtful;
  for (const ParameterDraws& parameter : posterior.parameters) {
    const std::vector<double> sorted = sorted_known(parameter.values);
    if (sorted.empty()) continue;
    const Rated band = rate(kUnknown, sorted);
    const Convergence found = diagnose_chains(parameter.values, posterior.chains);
    records.rows.push_back({parameter.name, band.low, band.median, band.high, found.rhat,
                            found.ess_bulk, found.ess_tail});
    rows.push_back({fmt::format("{}<small>{}</small>", escaped(label_of(parameter)),
                                escaped(parameter.meaning))});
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
    if (rating != Rating::good) doubtful.push_back(parameter.name);
    traces += figure_of(trace_chart(parameter, posterior.chains));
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

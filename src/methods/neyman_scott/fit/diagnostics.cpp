#include "methods/neyman_scott/fit/diagnostics.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "methods/neyman_scott/fit/misfit.hpp"
#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/neyman_scott/theory/spill.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

double value_without_rain(StatisticKind kind) {
  if (kind == StatisticKind::mean || kind == StatisticKind::variance) return 0;
  return kind == StatisticKind::dry || kind == StatisticKind::dry_dry ? 1 : kUnknown;
}

void fill_month(const Model& model, int month, size_t row, StatisticsTable& table) {
  const Storms& storms = model.months[month].storms;
  const std::vector<Site>& sites = model.months[month].sites;
  const RainStatistic& statistic = table.statistic(row);
  if (!storms.is_known()) return;
  for (Monthly& values : table[row]) values[month] = value_without_rain(statistic.kind);
  if (!storms.brings_rain()) return;
  const Theory theory(storms, statistic);
  const std::vector<GroundPoint> points = model.gauge_points();
  const auto has_rain = [&](size_t i) { return sites[i].mean_mm_h(storms) > 0; };
  for (size_t a = 0; a < sites.size(); ++a) {
    if (!has_rain(a)) continue;
    if (!table.is_for_pairs(row)) {
      table[row][a][month] = theory.at(sites[a]);
      continue;
    }
    for (size_t b = 0; b < sites.size(); ++b) {
      if (!has_rain(b)) continue;
      const double apart_km = a == b ? 0 : distance_km(points[a], points[b]);
      table[row][a * sites.size() + b][month] = theory.between(
          {sites[a].nu, sites[a].shape}, {sites[b].nu, sites[b].shape}, apart_km, model.activation);
    }
  }
}

double fitted_value(const MonthModel& month, int parameter) {
  const Storms& s = month.storms;
  return std::array{s.lambda,
                    s.beta,
                    s.eta,
                    median_at_nodes(month, &Site::shape),
                    median_at_nodes(month, &Site::nu),
                    s.gamma}[parameter];
}

void warn_of_bounds(const Model& model, const Options& options, Warnings& warnings) {
  for (int parameter = 0; parameter < kParameters; ++parameter) {
    const Interval& bounds = options.bounds[parameter];
    if (bounds.low == bounds.high) continue;
    for (const double bound : {bounds.low, bounds.high}) {
      std::vector<int> months;
      for (int month = 0; month < kMonths; ++month) {
        if (std::abs(fitted_value(model.months[month], parameter) / bound - 1) < 0.005) {
          months.push_back(month);
        }
      }
      if (months.empty()) continue;
      warnings.add(
          fmt::format("{0} ends on its {1} bound, {2}, in {3}; if the fit is poor then, widen "
                      "options.bounds.{0}",
                      kParameterNames[parameter], bound == bounds.low ? "lower" : "upper", bound,
                      months_text(months)));
    }
  }
}

bool is_relative(StatisticKind kind) {
  return kind == StatisticKind::mean || kind == StatisticKind::variance ||
         kind == StatisticKind::skewness;
}

/// The typical error that counts as poor: well beyond the sampling error of a usual record.
double tolerance(const RainStatistic& statistic) {
  if (statistic.is_share()) return 0.05;
  if (statistic.kind == StatisticKind::mean) return 0.1;
  return is_relative(statistic.kind) ? 0.35 : 0.12;
}

/// The median size of the errors at the gauges that the fit used.
double typical_error(const Targets& targets, const StatisticsTable& fitted, size_t row, int month) {
  const size_t gauges = fitted.gauges();
  std::vector<double> errors;
  for (size_t i = 0; i < fitted[row].size(); ++i) {
    const size_t other = fitted.is_for_pairs(row) ? i / gauges : i;
    if (!targets.is_used(i % gauges, month) || !targets.is_used(other, month)) continue;
    const double target = targets.table[row][i][month];
    const double scale = is_relative(fitted.statistic(row).kind) ? target : 1;
    if (scale != 0) errors.push_back(std::abs((fitted[row][i][month] - target) / scale));
  }
  return quantile(errors, 0.5);
}

void warn_of_misfit(const Targets& targets, const StatisticsTable& fitted, Warnings& warnings) {
  for (size_t row = 0; row < fitted.rows(); ++row) {
    if (fitted.statistics()[row].weight == 0 && row != StatisticsTable::kMean) continue;
    const RainStatistic& statistic = fitted.statistic(row);
    std::vector<int> months;
    double worst = 0;
    for (int month = 0; month < kMonths; ++month) {
      const double error = typical_error(targets, fitted, row, month);
      if (error > tolerance(statistic)) months.push_back(month);
      worst = std::fmax(worst, error);
    }
    if (months.empty()) continue;
    warnings.add(fmt::format(
        "the fit of {} is poor in {}: a typical gauge is off by up to {}; {}", statistic.name(),
        months_text(months),
        is_relative(statistic.kind) ? fmt::format("{:.0f} %", 100 * worst)
                                    : fmt::format("{:.2f}", worst),
        row == StatisticsTable::kMean
            ? "rain spills over from the month before, which a higher options.bounds.beta shortens"
            : "raise its weight if it matters to the study"));
  }
}

void warn_of_unknown_radii(const Model& model, const Options& options, const Targets& targets,
                           Warnings& warnings) {
  if (model.variant == Variant::nsrp) return;
  if (options.bounds[kGamma].low == options.bounds[kGamma].high) return;
  std::vector<int> months;
  for (int month = 0; month < kMonths; ++month) {
    const Misfit misfit(targets, model.gauge_points(), month, options.is_paper);
    if (misfit.sites() > 0 && !misfit.has_pairs()) months.push_back(month);
  }
  if (months.empty()) return;
  warnings.add(fmt::format(
      "no correlation between two places is fitted in {}, so the cells' mean radius there is a "
      "guess ({:.3g} km); options.bounds.gamma can set it",
      months_text(months), 1 / model.months[months.front()].storms.gamma));
}

}  // namespace

StatisticsTable model_statistics(const Model& model,
                                 const std::vector<WeightedStatistic>& statistics) {
  StatisticsTable table(statistics, model.gauges.size());
  for (size_t row = 0; row < table.rows(); ++row) {
    for (int month = 0; month < kMonths; ++month) fill_month(model, month, row, table);
  }
  add_spill(model, table);
  return table;
}

void warn_of_fit(const Model& model, const Options& options, const Targets& targets,
                 const StatisticsTable& fitted, Warnings& warnings) {
  warn_of_bounds(model, options, warnings);
  warn_of_misfit(targets, fitted, warnings);
  warn_of_unknown_radii(model, options, targets, warnings);
}

void warn_of_unfitted_months(const Model& model, Warnings& warnings) {
  std::vector<int> months;
  for (int month = 0; month < kMonths; ++month) {
    if (!model.months[month].storms.is_known()) months.push_back(month);
  }
  if (months.empty()) return;
  warnings.add(fmt::format("the model has no fit for {}, which are missing (NaN) in the simulation",
                           months_text(months)));
}

}  // namespace ombros::neyman_scott

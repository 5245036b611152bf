#include "methods/neyman_scott/fit/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "methods/neyman_scott/fit/misfit.hpp"
#include "methods/neyman_scott/parameter_fields.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

double fitted_value(const MonthModel& month, int parameter) {
  const Storms& s = month.storms;
  return std::array{s.lambda,
                    s.beta,
                    s.eta,
                    median_at_nodes(month, &Site::shape),
                    median_at_nodes(month, &Site::nu),
                    s.gamma,
                    s.speed_km_h}[parameter];
}

/// Only in the months that are fitted poorly: elsewhere a bound does no harm.
void warn_of_bounds(const Model& model, const Options& options, const std::set<int>& poor_months,
                    Warnings& warnings) {
  for (int parameter = 0; parameter < kParameters; ++parameter) {
    const Interval& bounds = options.bounds[parameter];
    if (bounds.low == bounds.high) continue;
    for (const double bound : {bounds.low, bounds.high}) {
      std::vector<int> months;
      std::ranges::copy_if(poor_months, std::back_inserter(months), [&](int month) {
        return std::ranges::any_of(model.types, [&](const StormType& type) {
          return std::abs(fitted_value(type[month], parameter) / bound - 1) < 0.005;
        });
      });
      if (months.empty()) continue;
      warnings.add(
          fmt::format("{0} ends on its {1} bound, {2}, in {3}, where the fit is poor; a wider "
                      "options.bounds.{0} may help",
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
  if (statistic.is_share())
    return statistic.kind == StatisticKind::dry && statistic.duration <= kDay ? 0.05 : 0.1;
  // The default fit evens out the skewness of the months on purpose.
  if (statistic.kind == StatisticKind::skewness) return 0.6;
  if (statistic.kind == StatisticKind::mean) return 0.1;
  return is_relative(statistic.kind) ? 0.35 : 0.12;
}

/// The median size of the errors at the gauges that the fit used.
double typical_error(const Targets& targets, const StatisticsTable& wanted,
                     const StatisticsTable& fitted, size_t row, int month) {
  const size_t gauges = fitted.gauges();
  std::vector<double> errors;
  for (size_t i = 0; i < fitted[row].size(); ++i) {
    const size_t other = fitted.is_for_pairs(row) ? i / gauges : i;
    if (!targets.is_used(i % gauges, month) || !targets.is_used(other, month)) continue;
    const double target = wanted[row][i][month];
    const double scale = is_relative(fitted.statistic(row).kind) ? target : 1;
    if (scale != 0) errors.push_back(std::abs((fitted[row][i][month] - target) / scale));
  }
  return quantile(errors, 0.5);
}

/// Returns the months that it warns of.
std::set<int> warn_of_misfit(const Targets& targets, const StatisticsTable& fitted,
                             Warnings& warnings) {
  const StatisticsTable wanted = targets.changed_table();
  std::set<int> poor_months;
  for (size_t row = 0; row < fitted.rows(); ++row) {
    const WeightedStatistic& one = fitted.statistics()[row];
    if ((one.weight == 0 && row != StatisticsTable::kMean) || !one.is_stored()) continue;
    const RainStatistic& statistic = fitted.statistic(row);
    std::vector<int> months;
    double worst = 0;
    for (int month = 0; month < kMonths; ++month) {
      const double error = typical_error(targets, wanted, fitted, row, month);
      if (error > tolerance(statistic)) months.push_back(month);
      worst = std::fmax(worst, error);
    }
    if (months.empty()) continue;
    poor_months.insert(months.begin(), months.end());
    warnings.add(fmt::format(
        "the fit of {} is poor in {}: a typical gauge is off by up to {}; {}", statistic.name(),
        months_text(months),
        is_relative(statistic.kind) ? fmt::format("{:.0f} %", 100 * worst)
                                    : fmt::format("{:.2f}", worst),
        row == StatisticsTable::kMean
            ? "rain spills over from the month before, which a higher options.bounds.beta shortens"
            : "raise its weight if it matters to the study"));
  }
  return poor_months;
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
      months_text(months), 1 / model.layer(months.front()).storms.gamma));
}

}  // namespace

void warn_of_fit(const Model& model, const Options& options, const Targets& targets,
                 const StatisticsTable& fitted, Warnings& warnings) {
  warn_of_bounds(model, options, warn_of_misfit(targets, fitted, warnings), warnings);
  warn_of_unknown_radii(model, options, targets, warnings);
}

void warn_of_unfitted_months(const Model& model, Warnings& warnings) {
  std::vector<int> months;
  for (int month = 0; month < kMonths; ++month) {
    if (!model.is_known(month)) months.push_back(month);
  }
  if (months.empty()) return;
  warnings.add(fmt::format("the model has no fit for {}, which are missing (NaN) in the simulation",
                           months_text(months)));
}

}  // namespace ombros::neyman_scott

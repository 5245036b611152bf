#include "methods/neyman_scott/fit/changed_targets.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ombros::neyman_scott {
namespace {

double changed_value(const MonthChange& change, const RainStatistic& statistic, double value) {
  // The dry odds are (1 - wet_wet) / (1 - dry_dry); each transition takes half of their change.
  switch (statistic.kind) {
    case StatisticKind::mean:
      return value * change.mean * change.scale;
    case StatisticKind::variance:
      return value * change.variance * change.scale * change.scale;
    case StatisticKind::skewness:
      return value * change.skewness;
    case StatisticKind::dry:
      return value * change.dry_odds / (value * change.dry_odds + 1 - value);
    case StatisticKind::dry_dry:
      return std::max(1 - (1 - value) / std::sqrt(change.dry_odds), 0.0);
    case StatisticKind::wet_wet:
      return std::max(1 - (1 - value) * std::sqrt(change.dry_odds), 0.0);
    case StatisticKind::autocorrelation:
      return statistic.lag == 1 ? std::clamp(value + change.autocorrelation, -1.0, 1.0) : value;
    default:
      return value;
  }
}

bool has_rule(const WeightedStatistic& row) {
  const bool is_long_dry_share =
      row.role == WeightedStatistic::Role::added && row.statistic.duration > kDay;
  return row.is_stored() && !is_long_dry_share;
}

}  // namespace

bool changes_statistics(const MonthChange& change) {
  return change.mean != 1 || change.variance != 1 || change.dry_odds != 1 || change.skewness != 1 ||
         change.autocorrelation != 0;
}

ChangeFactors without_scale(ChangeFactors factors) {
  for (MonthChange& month : factors) month.scale = 1;
  return factors;
}

void warn_of_mean_alone(const ChangeFactors& factors, Warnings& warnings) {
  std::vector<int> months;
  for (int month = 0; month < kMonths; ++month) {
    if (factors[month].mean != 1 && factors[month].variance == 1) months.push_back(month);
  }
  if (months.empty()) return;
  warnings.add(
      fmt::format("inputs.change_factors changes mean but not variance in {}, so the variance "
                  "stays: a lower mean "
                  "then makes the largest storms larger, and a higher one smaller; to change every "
                  "depth by that "
                  "ratio, name the column scale instead of mean, or else give variance too",
                  months_text(months)));
}

void apply_change_factors(const ChangeFactors& factors, StatisticsTable& table) {
  for (int month = 0; month < kMonths; ++month) {
    const bool is_refitted = changes_statistics(factors[month]);
    if (!is_refitted && factors[month].scale == 1) continue;
    for (size_t row = 0; row < table.rows(); ++row) {
      const bool is_lost = is_refitted && !has_rule(table.statistics()[row]);
      for (Monthly& values : table[row]) {
        values[month] =
            is_lost ? kUnknown : changed_value(factors[month], table.statistic(row), values[month]);
      }
    }
  }
}

}  // namespace ombros::neyman_scott

#include "methods/neyman_scott/fit/changed_targets.hpp"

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

}  // namespace

void apply_change_factors(const ChangeFactors& factors, StatisticsTable& table) {
  for (int month = 0; month < kMonths; ++month) {
    if (factors[month] == MonthChange{}) continue;
    for (size_t row = 0; row < table.rows(); ++row) {
      for (Monthly& values : table[row]) {
        values[month] = changed_value(factors[month], table.statistic(row), values[month]);
      }
    }
  }
}

}  // namespace ombros::neyman_scott

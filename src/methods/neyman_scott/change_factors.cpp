#include "methods/neyman_scott/change_factors.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ombros::neyman_scott {
namespace {

using Kind = RainStatistic::Kind;

const std::string kKey = "inputs.change_factors";
const std::vector<std::string> kColumns{"month", "mean",     "variance",
                                        "dry",   "skewness", "autocorrelation"};

/// One month's.
struct Change {
  double mean = 1;
  double variance = 1;
  double dry_odds = 1;
  double skewness = 1;
  double autocorrelation = 0;

  [[nodiscard]] double applied(const RainStatistic& statistic, double value) const {
    // The dry odds are (1 - wet_wet) / (1 - dry_dry); each transition takes half of their change.
    switch (statistic.kind) {
      case Kind::mean:
        return value * mean;
      case Kind::variance:
        return value * variance;
      case Kind::skewness:
        return value * skewness;
      case Kind::dry:
        return value * dry_odds / (value * dry_odds + 1 - value);
      case Kind::dry_dry:
        return std::max(1 - (1 - value) / std::sqrt(dry_odds), 0.0);
      case Kind::wet_wet:
        return std::max(1 - (1 - value) * std::sqrt(dry_odds), 0.0);
      case Kind::autocorrelation:
        return statistic.lag == 1 ? std::clamp(value + autocorrelation, -1.0, 1.0) : value;
      default:
        return value;
    }
  }
};

Change read_row(const Experiment& experiment, const NumberTable& table, size_t row) {
  const auto read = [&](const std::string& column, double fallback, const Range& range) {
    if (!table.contains(column)) return fallback;
    const double value = table.at(column)[row];
    if (!range.contains(value) || std::isinf(value)) {
      experiment.fail(kKey, fmt::format("has {} for {} in month {}; it must be {}, with {} for no "
                                        "change",
                                        std::isnan(value) ? "no value" : fmt::format("{}", value),
                                        column, table.at("month")[row], range.text(), fallback));
    }
    return value;
  };
  const Range ratio = Range::above(0);
  return {read("mean", 1, ratio), read("variance", 1, ratio), read("dry", 1, ratio),
          read("skewness", 1, ratio), read("autocorrelation", 0, {-0.9, 0.9})};
}

std::array<std::optional<Change>, kMonths> read_changes(const Experiment& experiment,
                                                        const NumberTable& table) {
  for (const auto& [name, values] : table) {
    if (std::ranges::find(kColumns, name) != kColumns.end()) continue;
    experiment.fail(
        kKey, fmt::format("has the unknown column '{}'; {}", name, suggestion(name, kColumns)));
  }
  if (!table.contains("month") || table.size() < 2) {
    experiment.fail(kKey, "needs the columns month,mean,variance,dry,skewness,autocorrelation");
  }
  std::array<std::optional<Change>, kMonths> changes;
  for (size_t row = 0; row < table.at("month").size(); ++row) {
    const double month = table.at("month")[row];
    if (!Range{1, kMonths}.contains(month) || month != std::floor(month)) {
      experiment.fail(kKey, fmt::format("has the month {}; number them 1 to 12", month));
    }
    std::optional<Change>& change = changes[static_cast<size_t>(month) - 1];
    if (change) experiment.fail(kKey, fmt::format("has month {} twice; keep one row", month));
    change = read_row(experiment, table, row);
  }
  return changes;
}

}  // namespace

void apply_change_factors(const Experiment& experiment, Targets& targets, Warnings& warnings) {
  const auto* table = experiment.find<NumberTable>("change_factors");
  if (table == nullptr) return;
  const auto changes = read_changes(experiment, *table);
  std::vector<int> unchanged;
  for (int month = 0; month < kMonths; ++month) {
    if (!changes[month]) {
      unchanged.push_back(month);
      continue;
    }
    for (size_t row = 0; row < targets.table.rows(); ++row) {
      for (Monthly& values : targets.table[row]) {
        values[month] = changes[month]->applied(targets.table.statistic(row), values[month]);
      }
    }
  }
  targets.notes.emplace_back("The change factors move the targets of every duration.");
  if (unchanged.empty()) return;
  warnings.add(
      fmt::format("inputs.change_factors has no row for {}, where the climate stays as it is",
                  months_text(unchanged)));
}

}  // namespace ombros::neyman_scott

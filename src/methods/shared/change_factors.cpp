#include "methods/shared/change_factors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/text.hpp"
#include "statistics/monthly.hpp"

namespace ombros {
namespace {

constexpr const char* kChangeKey = "inputs.change_factors";

Range range_of(const ChangeColumn& column) {
  if (column.member == &MonthChange::autocorrelation) return {-0.9, 0.9};
  if (column.member == &MonthChange::temperature_k) return {-20, 20};
  return Range::above(0);
}

void check_columns(const Experiment& experiment, const NumberTable& table) {
  std::vector<std::string> known{"month"};
  for (const ChangeColumn& column : kChangeColumns) known.emplace_back(column.name);
  for (const auto& [name, values] : table) {
    if (std::ranges::count(known, name) > 0) continue;
    experiment.fail(kChangeKey,
                    fmt::format("has the unknown column '{}'; {}", name, suggestion(name, known)));
  }
  if (table.contains("month") && table.size() > 1) return;
  experiment.fail(kChangeKey, "needs the columns month and at least one of " +
                                  list_text(std::span(known).subspan(1), known.size()));
}

MonthChange read_row(const Experiment& experiment, const NumberTable& table, size_t row,
                     const std::vector<std::string>& unsupported) {
  MonthChange change;
  for (const ChangeColumn& column : kChangeColumns) {
    if (!table.contains(column.name)) continue;
    const double unchanged = change.*column.member;
    const double value = table.at(column.name)[row];
    if (!range_of(column).contains(value) || std::isinf(value)) {
      experiment.fail(
          kChangeKey,
          fmt::format("has {} for {} in month {}; it must be {}, with {} for no change",
                      std::isnan(value) ? "no value" : fmt::format("{}", value), column.name,
                      table.at("month")[row], range_of(column).text(), unchanged));
    }
    if (value != unchanged && std::ranges::count(unsupported, column.name) > 0) {
      experiment.fail(
          kChangeKey,
          fmt::format("changes {}, which this method cannot do; remove that column", column.name));
    }
    change.*column.member = value;
  }
  return change;
}

}  // namespace

std::optional<ChangeFactors> change_factors_of(const Experiment& experiment, Warnings& warnings,
                                               const std::vector<std::string>& unsupported) {
  const auto* table = experiment.find<NumberTable>("change_factors");
  if (table == nullptr) return std::nullopt;
  check_columns(experiment, *table);
  ChangeFactors factors;
  std::array<bool, kMonths> has_row{};
  for (size_t row = 0; row < table->at("month").size(); ++row) {
    const double month = table->at("month")[row];
    if (!Range{1, kMonths}.contains(month) || month != std::floor(month)) {
      experiment.fail(kChangeKey, fmt::format("has the month {}; number them 1 to 12", month));
    }
    const size_t index = static_cast<size_t>(month) - 1;
    if (std::exchange(has_row[index], true)) {
      experiment.fail(kChangeKey, fmt::format("has month {} twice; keep one row", month));
    }
    factors[index] = read_row(experiment, *table, row, unsupported);
  }
  std::vector<int> unchanged;
  for (int month = 0; month < kMonths; ++month) {
    if (!has_row[month]) unchanged.push_back(month);
  }
  if (!unchanged.empty()) {
    warnings.add(fmt::format("{} has no row for {}, where the climate stays as it is", kChangeKey,
                             months_text(unchanged)));
  }
  return factors;
}

}  // namespace ombros

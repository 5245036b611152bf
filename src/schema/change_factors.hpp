#pragma once

#include <array>
#include <optional>

#include "core/dataset.hpp"

namespace ombros {

/// How one calendar month of another climate differs from the record's.
struct MonthChange {
  // Ratios on statistics of the rain, each with the others left as they are.
  double mean = 1;
  double variance = 1;
  double dry_odds = 1;  ///< on p / (1 - p), for the share p of dry steps
  double skewness = 1;
  double autocorrelation = 0;  ///< added, at lag 1

  double scale = 1;          ///< a ratio on every depth, after those above
  double temperature_k = 0;  ///< added
  double pet = 1;            ///< a ratio

  bool operator==(const MonthChange&) const = default;
};

/// From January to December.
using ChangeFactors = std::array<MonthChange, 12>;

/// A column of `inputs.change_factors`.
struct ChangeColumn {
  const char* name;
  double MonthChange::*member;
};
inline constexpr std::array<ChangeColumn, 8> kChangeColumns{{
    {"mean", &MonthChange::mean},
    {"variance", &MonthChange::variance},
    {"dry", &MonthChange::dry_odds},
    {"skewness", &MonthChange::skewness},
    {"autocorrelation", &MonthChange::autocorrelation},
    {"scale", &MonthChange::scale},
    {"temperature", &MonthChange::temperature_k},
    {"pet", &MonthChange::pet},
}};

/// The factors that a run applied, in the group `observed`, as `change_COLUMN(change_month)`. They
/// lie beside the record, which they turn into the run's targets.
void add_change_factors(Group& group, const ChangeFactors& factors);
[[nodiscard]] std::optional<ChangeFactors> read_change_factors(const Group& group);

}  // namespace ombros

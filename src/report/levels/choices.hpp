#pragma once

// The rows and columns of the tables of levels.

#include <string>
#include <vector>

#include "core/setting.hpp"

namespace ombros::report {

struct Duration {
  Seconds length = 0;
  int64_t months = 0;  ///< if it was given in months

  /// Months of 30.44 days, rounded to whole days.
  [[nodiscard]] static Duration of_months(int64_t months);
  /// "6h" or "18mo".
  [[nodiscard]] std::string key() const;
  /// "6 h" or "18 mo".
  [[nodiscard]] std::string text() const;
};

/// Rising. An empty list stands for the usual ones.
struct LevelChoices {
  std::vector<Duration> durations;
  std::vector<double> return_periods;  ///< in years
};

/// From a value such as "6h,1d,18mo".
[[nodiscard]] std::vector<Duration> read_durations(const Setting& flag);
/// From a value such as "10,100".
[[nodiscard]] std::vector<double> read_return_periods(const Setting& flag);

}  // namespace ombros::report

#pragma once

#include <array>

#include "methods/shared/daily.hpp"
#include "methods/shared/direct_sampling/season.hpp"

namespace ombros {

/// The mean and the standard deviation of a daily quantity, as smooth curves through the year.
class SeasonalCycle {
 public:
  explicit SeasonalCycle(const Daily& record);

  /// (value - mean) / sd on the day's date; 0 where the quantity never varies.
  [[nodiscard]] double anomaly(int64_t day, double value) const {
    const int at = direct_sampling::day_of_year(day);
    return sd_[at] > 0 ? (value - mean_[at]) / sd_[at] : 0 * value;
  }
  [[nodiscard]] double value(int64_t day, double anomaly) const {
    const int at = direct_sampling::day_of_year(day);
    return mean_[at] + sd_[at] * anomaly;
  }

 private:
  std::array<double, direct_sampling::kWholeYearDays> mean_{};
  std::array<double, direct_sampling::kWholeYearDays> sd_{};
};

}  // namespace ombros

#pragma once

// The variables that are worked out from the rain. Each is NaN where it cannot be.

#include <array>
#include <bitset>
#include <span>
#include <vector>

#include "methods/shared/daily.hpp"

namespace ombros::ds_series {

/// The rain of the day and the day before.
[[nodiscard]] std::vector<float> two_day_sum(std::span<const float> rain_mm);

/// The paper's classes: 0 dry, 1 inside a wet spell, 2 a solitary wet day, 3 a spell's first or
/// last day.
[[nodiscard]] std::vector<float> spell_classes(std::span<const float> rain_mm);

/// The square root of the days to the nearest one on which half of the gauges are wet. A gap counts
/// as wet.
[[nodiscard]] std::vector<float> dry_spell_depths(std::span<const float> wet_shares);

/// The runs of dates on which the record never rains, if they last half a month.
class RainlessSeason {
 public:
  explicit RainlessSeason(const Daily& rain_mm);
  [[nodiscard]] bool is_empty() const { return dates_.none(); }
  [[nodiscard]] bool has(int64_t day) const { return dates_[date_index(day)]; }

 private:
  static constexpr int kDates = 366;
  [[nodiscard]] static int date_index(int64_t day);

  std::bitset<kDates> dates_;
};

/// The centred 365-day average. Where days are missing, up to half, the others count by what
/// their time of year usually brings, so that a missing wet season does not make a dry year.
class MovingAverage {
 public:
  explicit MovingAverage(const Daily& training_mm);
  [[nodiscard]] std::vector<float> of(const Daily& rain_mm) const;

 private:
  static constexpr int kDays = 365;

  double mean_mm_;
  std::array<double, kDays> usual_share_{};  ///< of the mean day's rain
};

}  // namespace ombros::ds_series

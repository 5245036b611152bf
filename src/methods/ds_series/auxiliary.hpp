#pragma once

// The variables that are worked out from the rain. Each is NaN where it cannot be.

#include <array>
#include <span>
#include <vector>

#include "methods/ds_series/plan.hpp"

namespace ombros::ds_series {

/// The rain of the day and the day before.
[[nodiscard]] std::vector<float> two_day_sum(std::span<const float> rain_mm);

/// The paper's classes: 0 dry, 1 inside a wet spell, 2 a solitary wet day, 3 a spell's first or
/// last day.
[[nodiscard]] std::vector<float> spell_classes(std::span<const float> rain_mm);

/// The centred 365-day average. Where days are missing, up to half, the others count by what
/// their time of year usually brings, so that a missing wet season does not make a dry year.
class MovingAverage {
 public:
  explicit MovingAverage(const Daily& training_mm);
  [[nodiscard]] std::vector<float> of(const Daily& rain_mm) const;

 private:
  static constexpr int kDays = 365;
  [[nodiscard]] static int day_of_year(int64_t day);

  double mean_mm_;
  std::array<double, kDays> usual_share_{};  ///< of the mean day's rain
};

}  // namespace ombros::ds_series

#pragma once

#include <vector>

#include "core/tables.hpp"

namespace ombros::disaggregate {

/// Mean temperatures of consecutive days; none by default.
struct DailyTemperature {
  Seconds start = 0;
  std::vector<float> celsius;

  /// NaN on a day that has none.
  [[nodiscard]] float at(Seconds instant) const {
    const int64_t day = floor_div(instant - start, kDay);
    return day >= 0 && day < std::ssize(celsius) ? celsius[day] : kMissing;
  }
};

}  // namespace ombros::disaggregate

#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/tables.hpp"

namespace ombros {

/// Counted from 1970-01-01. A day that runs from 09:00, or from midnight in another zone, counts
/// as the one it mostly is.
[[nodiscard]] constexpr int64_t day_number(Seconds start) {
  return floor_div(start + kDay / 2 - 1, kDay);
}

/// The calendar month of a day, from 0.
[[nodiscard]] inline int month_of_day(int64_t day) { return date_of(day * kDay).month - 1; }

/// A value for each of a run of days; NaN where there is none.
struct Daily {
  int64_t first_day = 0;  ///< counted from 1970-01-01
  std::vector<float> values;

  [[nodiscard]] int64_t days() const { return std::ssize(values); }
  [[nodiscard]] int64_t end_day() const { return first_day + days(); }
  [[nodiscard]] float on(int64_t day) const {
    return day >= first_day && day < end_day() ? values[day - first_day] : kMissing;
  }
  /// How many of `count` days from `first` on have a value.
  [[nodiscard]] int64_t known_days(int64_t first, int64_t count) const {
    const int64_t from = std::clamp<int64_t>(first - first_day, 0, days());
    const int64_t to = std::clamp<int64_t>(first + count - first_day, 0, days());
    return std::count_if(values.begin() + from, values.begin() + to,
                         [](float value) { return !std::isnan(value); });
  }
  [[nodiscard]] int64_t known_days() const { return known_days(first_day, days()); }
};

}  // namespace ombros

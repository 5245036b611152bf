#pragma once

#include <cmath>
#include <cstdint>

namespace ombros::direct_sampling {

/// The calendar's mean year. With the papers' 365.25 the seasons would drift by a month in 4,000
/// simulated years.
inline constexpr double kYearDays = 365.2425;

/// How far a day, counted from 1970-01-01, lies into its year: from 0 to below 1.
[[nodiscard]] inline double season_phase(int64_t day) {
  const double years = static_cast<double>(day) / kYearDays;
  return years - std::floor(years);
}

inline constexpr int kWholeYearDays = 365;

/// The same in 365 parts, for tables by the time of year.
[[nodiscard]] inline int day_of_year(int64_t day) {
  return static_cast<int>(season_phase(day) * kWholeYearDays);
}

/// The papers' triangular functions tr1 (`wave` 0) and tr2 (1), a quarter of a year apart, from 0
/// to 1. For two days less than a quarter of a year apart, the larger of the two differences is
/// twice their distance in years.
[[nodiscard]] inline double season_wave(int64_t day, int wave) {
  const double phase = season_phase(day) + 0.25 * wave;
  return 2 * std::abs(phase - (phase < 1 ? 0.5 : 1.5));
}

}  // namespace ombros::direct_sampling

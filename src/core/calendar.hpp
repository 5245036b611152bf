#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ombros {

/// A length of time, or an instant counted from 1970-01-01 00:00 UTC.
using Seconds = int64_t;

inline constexpr Seconds kMinute = 60;
inline constexpr Seconds kHour = 3600;
inline constexpr Seconds kDay = 86400;
inline constexpr Seconds kMeanYear = 31'556'952;  ///< 365.2425 days

/// A day of the proleptic Gregorian calendar. std::chrono::year ends at 32,767; this does not.
struct Date {
  int64_t year = 1970;
  int month = 1;  ///< 1 to 12
  int day = 1;    ///< 1 to 31
  bool operator==(const Date&) const = default;
};

/// The quotient rounded down, for `divisor` > 0.
[[nodiscard]] constexpr int64_t floor_div(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

/// The quotient rounded up, for `divisor` > 0.
[[nodiscard]] constexpr int64_t ceil_div(int64_t value, int64_t divisor) {
  return -floor_div(-value, divisor);
}

[[nodiscard]] int days_in_month(int64_t year, int month);
[[nodiscard]] bool is_valid(const Date& date);

/// The midnight at which a date starts. A day past the month's end runs on into the next.
[[nodiscard]] Seconds start_of(const Date& date);
[[nodiscard]] Date date_of(Seconds instant);

/// The same date and time `years` later; 29 February becomes 1 March where it must.
[[nodiscard]] Seconds add_years(Seconds instant, int64_t years);

/// A date or a time as it was written.
struct Stamp {
  Seconds instant = 0;
  bool is_date = false;  ///< no time of day was given: it stands for the whole day
};

/// Reads 2017-07-24, or 2017-07-24T07:00 with optional seconds and Z or +02:00.
[[nodiscard]] std::optional<Stamp> parse_iso(std::string_view text);

/// Reads 30s, 5min, 1.5h or 1d: a whole, positive number of seconds.
[[nodiscard]] std::optional<Seconds> parse_duration(std::string_view text);

[[nodiscard]] std::string date_text(Seconds instant);     ///< 2017-07-24
[[nodiscard]] std::string time_text(Seconds instant);     ///< 2017-07-24T07:00:00
[[nodiscard]] std::string duration_text(Seconds length);  ///< 90min, as parse_duration reads it

}  // namespace ombros

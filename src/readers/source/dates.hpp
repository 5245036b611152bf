#pragma once

#include <optional>
#include <string_view>

#include "core/calendar.hpp"

namespace ombros {

/// A time of day as it is written.
struct WrittenClock {
  int seconds = 0;  ///< after midnight; 24:00 is a whole day
  bool has_offset = false;
  int offset = 0;  ///< seconds east of UTC
};

/// A date, and perhaps a time, as it is written. Its numbers need not make a real date.
struct WrittenDate {
  int year = 0;
  int month = 0;
  int day = 0;
  bool is_unordered = false;  ///< as in 01/02/2024: `day` has the first number, `month` the second
  bool is_dotted = false;     ///< as in 01.02.2024
  bool has_short_year = false;  ///< two digits
  bool has_clock = false;
  WrittenClock clock;
};

/// Reads 2024-01-31, 31/01/2024, 1/31/24, 31 Jan 2024, January 31st, 2024, 20240131, 2024013106
/// and the like, each with an optional time.
[[nodiscard]] std::optional<WrittenDate> parse_written_date(std::string_view text);

/// Reads 6:00, 06:00:30.000, 6:00 PM and 24:00, with an optional Z, UTC or +01:00, and 0600 UTC.
[[nodiscard]] std::optional<WrittenClock> parse_written_clock(std::string_view text);

[[nodiscard]] inline bool is_date(std::string_view text) {
  return parse_written_date(text).has_value();
}
[[nodiscard]] inline bool is_clock(std::string_view text) {
  return parse_written_clock(text).has_value();
}

/// Seconds east of UTC, from UTC, Z, +01:00, -0500 or UTC+1.
[[nodiscard]] std::optional<int> parse_utc_offset(std::string_view text);

/// The last date or time in a file's name, as in rain_20200131.tif or 2020-01-31_15-00.asc.
[[nodiscard]] std::optional<Seconds> time_in_name(std::string_view name);

/// 1 to 12 for a month's name or its usual short form in a western European language, else 0.
[[nodiscard]] int month_named(std::string_view name);

}  // namespace ombros

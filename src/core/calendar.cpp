#include "core/calendar.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

namespace ombros {
namespace {

// The calendar repeats every 400 years, so any date maps into std::chrono's range.
constexpr int64_t kCycleYears = 400;
constexpr int64_t kCycleDays = 146097;

struct Unit {
  std::string_view name;
  Seconds length;
};
constexpr std::array<Unit, 4> kUnits{{{"d", kDay}, {"h", kHour}, {"min", kMinute}, {"s", 1}}};

/// Takes between `least` and `most` digits off the front of `text`.
bool take_digits(std::string_view& text, size_t least, size_t most, int& value) {
  size_t count = 0;
  for (value = 0; count < most && count < text.size(); ++count) {
    if (text[count] < '0' || text[count] > '9') break;
    value = value * 10 + (text[count] - '0');
  }
  text.remove_prefix(count);
  return count >= least;
}

bool take(std::string_view& text, char wanted) {
  if (!text.starts_with(wanted)) return false;
  text.remove_prefix(1);
  return true;
}

/// Seconds after midnight UTC, from hh:mm[:ss][Z|+hh[:mm]].
std::optional<Seconds> parse_clock(std::string_view text) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (!take_digits(text, 1, 2, hour) || !take(text, ':') || !take_digits(text, 2, 2, minute)) {
    return std::nullopt;
  }
  if (take(text, ':') && !take_digits(text, 2, 2, second)) return std::nullopt;
  const Seconds local = hour * kHour + minute * kMinute + second;
  if (minute > 59 || second > 59 || local > kDay) return std::nullopt;
  if (text.empty() || text == "Z") return local;

  const bool east = take(text, '+');
  if ((!east && !take(text, '-')) || !take_digits(text, 2, 2, hour)) return std::nullopt;
  take(text, ':');
  take_digits(text, 0, 2, minute);
  if (!text.empty() || hour > 14 || minute > 59) return std::nullopt;
  return local + (east ? -1 : 1) * (hour * kHour + minute * kMinute);
}

}  // namespace

int days_in_month(int64_t year, int month) {
  if (month != 2) return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
}

bool is_valid(const Date& date) {
  return date.month >= 1 && date.month <= 12 && date.day >= 1 &&
         date.day <= days_in_month(date.year, date.month);
}

Seconds start_of(const Date& date) {
  const int64_t cycles = floor_div(date.year, kCycleYears);
  const std::chrono::year year(static_cast<int>(date.year - cycles * kCycleYears));
  const int64_t first = std::chrono::sys_days(year / date.month / 1).time_since_epoch().count();
  return (cycles * kCycleDays + first + date.day - 1) * kDay;
}

Date date_of(Seconds instant) {
  const int64_t day = floor_div(instant, kDay);
  const int64_t cycles = floor_div(day, kCycleDays);
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(day - cycles * kCycleDays))};
  return {static_cast<int>(date.year()) + cycles * kCycleYears,
          static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day()))};
}

Seconds add_years(Seconds instant, int64_t years) {
  Date date = date_of(instant);
  const Seconds time_of_day = instant - start_of(date);
  date.year += years;
  return start_of(date) + time_of_day;
}

std::optional<Stamp> parse_iso(std::string_view text) {
  int year = 0;
  Date date;
  if (!take_digits(text, 4, 7, year) || !take(text, '-') || !take_digits(text, 1, 2, date.month) ||
      !take(text, '-') || !take_digits(text, 1, 2, date.day)) {
    return std::nullopt;
  }
  date.year = year;
  if (!is_valid(date)) return std::nullopt;
  if (text.empty()) return Stamp{start_of(date), true};
  if (!take(text, 'T') && !take(text, ' ')) return std::nullopt;
  const std::optional<Seconds> clock = parse_clock(text);
  if (!clock) return std::nullopt;
  return Stamp{start_of(date) + *clock, false};
}

std::optional<Seconds> parse_duration(std::string_view text) {
  double count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  take(text, ' ');
  for (const Unit& unit : kUnits) {
    const double seconds = count * static_cast<double>(unit.length);
    const bool is_whole = std::abs(seconds - std::round(seconds)) < 1e-6;
    if (text == unit.name && seconds >= 1 && seconds < 1e15 && is_whole) {
      return std::llround(seconds);
    }
  }
  return std::nullopt;
}

std::string date_text(Seconds instant) {
  const Date date = date_of(instant);
  return fmt::format("{:04}-{:02}-{:02}", date.year, date.month, date.day);
}

std::string time_text(Seconds instant) {
  const Seconds clock = instant - floor_div(instant, kDay) * kDay;
  return fmt::format("{}T{:02}:{:02}:{:02}", date_text(instant), clock / kHour,
                     clock / kMinute % 60, clock % 60);
}

std::string duration_text(Seconds length) {
  for (const Unit& unit : kUnits) {
    if (length % unit.length == 0) return fmt::format("{}{}", length / unit.length, unit.name);
  }
  return {};  // every length is whole in seconds
}

}  // namespace ombros

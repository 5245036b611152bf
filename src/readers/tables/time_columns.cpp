#include <algorithm>
#include <cmath>

#include "readers/source/words.hpp"
#include "readers/tables/numbers.hpp"
#include "readers/tables/row_clock.hpp"

namespace ombros {
namespace {

/// A whole number in a range; a serial date may have a fraction.
template <int kLow, int kHigh>
bool is_between(std::string_view cell) {
  const double value = NumberReader().read(cell).value_or(-1);
  return value >= kLow && value <= kHigh && (kHigh > 9999 || value == std::floor(value));
}

/// Whether neighbouring rows of the sample often agree in all the columns up to this one.
bool repeats_up_to(const Sheet& sheet, size_t column) {
  size_t repeats = 0;
  for (size_t i = 1; i < sheet.sample.size(); ++i) {
    const auto first = sheet.sample[i].begin();
    repeats +=
        std::equal(first, first + static_cast<ptrdiff_t>(column) + 1, sheet.sample[i - 1].begin())
            ? 1
            : 0;
  }
  return repeats > 0 && 3 * repeats >= sheet.sample.size();
}

void find_whole_dates(const Sheet& sheet, TimeColumns& columns) {
  std::vector<size_t> dates;
  for (size_t i = 0; i < sheet.width(); ++i) {
    // Eight digits under "station" name one, but the corner of a wide table may say "station" too.
    const bool is_id = sheet.roles[i] == Role::id && is_number(sheet.sample.front()[i]);
    const bool may_be = !is_id && sheet.roles[i] != Role::rain;
    const auto is_dated = [&](const Cells& row) { return is_date(row[i]); };
    if (may_be && (is_dated(sheet.sample.front()) || sheet.roles[i] == Role::date) &&
        sheet.mostly(i, is_date)) {
      dates.push_back(i);
    }
  }
  if (dates.empty()) return;
  const auto named = std::ranges::find(dates, Role::date, [&](size_t i) { return sheet.roles[i]; });
  columns.date = named != dates.end() ? *named : dates.front();
  if (dates.size() < 2 ||
      !has_word(words_of(sheet.names[dates[0]]), "start begin beginn from von debut"))
    return;
  if (has_word(words_of(sheet.names[dates[1]]), "end ende to until bis fin stop")) {
    columns.date = dates[0];
    columns.end = dates[1];
  }
}

void find_named_parts(const Sheet& sheet, TimeColumns& columns) {
  columns.year = sheet.find(Role::year);
  if (!columns.year) return;
  columns.month = sheet.find(Role::month);
  columns.day = sheet.find(Role::day);
  // MM is the month between year and day, the minute after the hour, and otherwise a unit.
  for (size_t i = 1; i + 1 < sheet.width(); ++i) {
    if (plain_name(sheet.names[i]) != "mm") continue;
    if (sheet.roles[i - 1] == Role::hour) {
      columns.minute = i;
    } else if (!columns.month) {
      columns.month = i;
    }
  }
  if (!columns.month) columns.day_of_year = sheet.find(Role::day_of_year);
}

/// Without a header: year, month and day in three columns, at the start or after a station.
void find_bare_parts(const Sheet& sheet, TimeColumns& columns) {
  for (size_t i = 0; i < 2 && i + 3 < sheet.width() && !columns.year; ++i) {
    if (!sheet.mostly(i, is_between<1700, 9999>) || !sheet.mostly(i + 1, is_between<1, 12>) ||
        !sheet.mostly(i + 2, is_between<1, 31>)) {
      continue;
    }
    columns.year = i;
    columns.month = i + 1;
    columns.day = i + 2;
  }
}

void find_clock(const Sheet& sheet, TimeColumns& columns) {
  const size_t last = columns.date.value_or(columns.day.value_or(0));
  const auto has_clock = [&](const Cells& row) {
    return parse_written_date(row[last]).value_or(WrittenDate{}).clock.seconds != 0;
  };
  if (columns.is_serial || (columns.date && std::ranges::any_of(sheet.sample, has_clock))) return;
  for (size_t i = 0; i < sheet.width() && !columns.clock; ++i) {
    // "Time of maximum" is no part of a row's time.
    const bool is_named = sheet.roles[i] == Role::hour ||
                          (sheet.roles[i] == Role::date &&
                           has_word(words_of(sheet.names[i]), "time zeit uhrzeit tijd hhmm") &&
                           !has_word(words_of(sheet.names[i]), "of max min obs peak"));
    if (columns.holds(i) || (!is_named && (i != last + 1 || sheet.roles[i] == Role::date)))
      continue;
    // KNMI calls the hour H.
    const bool is_hour = is_named || ((sheet.header.empty() || sheet.names[i] == "H") &&
                                      i + 1 < sheet.width() && repeats_up_to(sheet, last));
    if (sheet.mostly(i, is_clock) || (is_hour && sheet.mostly(i, is_between<0, 2400>)))
      columns.clock = i;
  }
  if (!columns.clock) return;
  const size_t clock = *columns.clock;
  columns.is_packed = std::ranges::any_of(sheet.sample, [&](const Cells& row) {
    return row[clock].size() > 2 && std::ranges::all_of(row[clock], is_digit);
  });
  if (!columns.minute) columns.minute = sheet.find(Role::minute);
  if (sheet.header.empty() && clock + 2 < sheet.width() && repeats_up_to(sheet, clock))
    columns.minute = clock + 1;
  if (columns.is_packed || sheet.mostly(clock, is_clock)) columns.minute.reset();
}

}  // namespace

bool TimeColumns::holds(size_t column) const {
  return std::ranges::count(std::array{date, end, year, month, day, day_of_year, clock, minute},
                            column) > 0;
}

TimeColumns find_time_columns(const Sheet& sheet) {
  TimeColumns columns;
  find_whole_dates(sheet, columns);
  if (!columns.date)
    sheet.header.empty() ? find_bare_parts(sheet, columns) : find_named_parts(sheet, columns);
  if (const auto named = sheet.find(Role::date); named && !columns.has_dates()) {
    // The days of 1902 to 2118.
    if (sheet.mostly(*named, is_between<1000, 80'000>))
      columns = {.date = named, .is_serial = true};
  }
  if (columns.has_dates()) find_clock(sheet, columns);
  return columns;
}

}  // namespace ombros

#include <algorithm>
#include <cmath>
#include <set>

#include "readers/source/words.hpp"
#include "readers/tables/layout.hpp"
#include "readers/tables/numbers.hpp"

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
      !has_word(words_of(sheet.names[dates[0]]), "start begin beginn from von debut fran"))
    return;
  if (has_word(words_of(sheet.names[dates[1]]), "end ende to until till bis fin stop")) {
    columns.date = dates[0];
    columns.end = dates[1];
  }
}

void find_named_parts(const Sheet& sheet, TimeColumns& columns) {
  columns.year = sheet.find(Role::year);
  if (!columns.year && sheet.find(Role::day) && !month_slots(sheet).empty()) {
    columns.day = sheet.find(Role::day);
    for (const std::string& line : sheet.preamble)
      columns.title_year = year_in_title(line) != 0 ? year_in_title(line) : columns.title_year;
    if (columns.title_year == 0) columns.title_year = year_in_title(sheet.file.name().string());
  }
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
  // Short names that mean other things elsewhere, as TG does at KNMI.
  const auto follows = [&](std::optional<size_t> column, std::string_view names) {
    return column && *column + 1 < sheet.width() &&
           is_among(plain_name(sheet.names[*column + 1]), names);
  };
  if (!columns.month && follows(columns.year, "m")) columns.month = *columns.year + 1;
  if (!columns.day && follows(columns.month, "d da t tg tt")) columns.day = *columns.month + 1;
  if (!columns.month) columns.day_of_year = sheet.find(Role::day_of_year);
}

/// Without a header: year, month and day in three columns, at the start or after a station. Where
/// the year is last, the day is the part that passes 12, or else the one that changes.
void find_bare_parts(const Sheet& sheet, TimeColumns& columns) {
  const auto are = [&](size_t year, size_t month, size_t day) {
    const auto is_month = [&](const Cells& row) { return !is_between<13, 31>(row[month]); };
    if (columns.year || !sheet.mostly(year, is_between<1700, 9999>) ||
        !sheet.mostly(month, is_between<1, 12>) || !sheet.mostly(day, is_between<1, 31>) ||
        (year > month && !std::ranges::all_of(sheet.sample, is_month))) {
      return;
    }
    columns.year = year;
    columns.month = month;
    columns.day = day;
  };
  for (size_t i = 0; i < 2 && i + 3 < sheet.width(); ++i) are(i, i + 1, i + 2);
  for (size_t i = 0; i < 2 && i + 3 < sheet.width(); ++i) {
    const auto changes = [&](size_t column) {
      std::set<std::string_view> seen;
      for (const Cells& row : sheet.sample) seen.insert(row[column]);
      return seen.size();
    };
    if (changes(i + 1) > changes(i)) are(i + 2, i, i + 1);
    are(i + 2, i + 1, i);
  }
}

/// Seconds or milliseconds since 1970, of the years 1973 to 2100.
void find_unix_times(const Sheet& sheet, TimeColumns& columns) {
  const std::optional<size_t> named = sheet.find(Role::date);
  const auto is_dated = [&](const Cells& row) { return is_date(row[*named]); };
  // A few such numbers can be read as a date and an hour, too.
  if (!named || 2 * std::ranges::count_if(sheet.sample, is_dated) > std::ssize(sheet.sample))
    return;
  for (const int64_t ticks : {1, 1000}) {
    const auto fits = [&](const Cells& row) {
      const double seconds =
          NumberReader().read(row[*named]).value_or(0) / static_cast<double>(ticks);
      return seconds > 1e8 && seconds < 4.1e9;
    };
    if (std::ranges::all_of(sheet.sample, fits)) columns = {.date = named, .unix_ticks = ticks};
  }
}

void find_clock(const Sheet& sheet, TimeColumns& columns) {
  const size_t last = columns.date.value_or(std::max(columns.day, columns.year).value_or(0));
  const auto has_clock = [&](const Cells& row) {
    return parse_written_date(row[last]).value_or(WrittenDate{}).clock.seconds != 0;
  };
  if (columns.is_serial || columns.unix_ticks > 0 ||
      (columns.date && std::ranges::any_of(sheet.sample, has_clock)))
    return;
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
  if (!columns.clock) {
    if (sheet.find(Role::minute) == last + 1 && repeats_up_to(sheet, last))
      columns.minute = last + 1;
    return;
  }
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
  return std::ranges::count(
             std::array{date, end, year, month, day, day_of_year, clock, minute, zone}, column) > 0;
}

std::string TimeColumns::name(const Sheet& sheet) const {
  std::string text;
  for (const auto& column : {date, clock}) {
    if (column) text += sheet.names[*column] + " " + sheet.units[*column] + " ";
  }
  return text;
}

int year_in_title(std::string_view title) {
  std::set<int> years;
  std::string before;
  for (const std::string& word : words_of(title.substr(0, 200))) {
    if (word.size() == 4 && is_between<1800, 2100>(word)) {
      if (role_named(before) == Role::year) return std::stoi(word);
      if (role_named(before) != Role::id) years.insert(std::stoi(word));
    }
    before = word;
  }
  return years.size() == 1 ? *years.begin() : 0;
}

TimeColumns find_time_columns(const Sheet& sheet) {
  TimeColumns columns;
  find_unix_times(sheet, columns);
  if (!columns.date) find_whole_dates(sheet, columns);
  if (!columns.date)
    sheet.header.empty() ? find_bare_parts(sheet, columns) : find_named_parts(sheet, columns);
  if (const auto named = sheet.find(Role::date); named && !columns.has_dates()) {
    // The days of 1902 to 2118.
    if (sheet.mostly(*named, is_between<1000, 80'000>))
      columns = {.date = named, .is_serial = true};
  }
  if (columns.has_dates()) find_clock(sheet, columns);
  columns.zone = find_any(sheet, "tzcd tz timezone utcoffset");
  return columns;
}

}  // namespace ombros

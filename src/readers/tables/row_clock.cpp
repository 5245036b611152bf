#include "readers/tables/row_clock.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "readers/source/words.hpp"
#include "readers/tables/numbers.hpp"

namespace ombros {
namespace {

constexpr int kUsualFirstYear = 1940;

/// A whole number from 0 to 999,999, which a spreadsheet may have written as 12.0; else -1.
int whole_number(std::string_view cell) {
  if (cell.ends_with(".0") || cell.ends_with(",0")) cell.remove_suffix(2);
  if (cell.empty() || cell.size() > 6) return -1;
  int value = 0;
  for (const char c : cell) {
    if (!is_digit(c)) return -1;
    value = value * 10 + (c - '0');
  }
  return value;
}

/// Where the parts of a date of ten characters start.
struct DatePlaces {
  size_t year;
  size_t month;
  size_t day;
};

/// A date that ends in its year has places only once the order of day and month is settled.
std::optional<DatePlaces> date_places(std::string_view cell, bool is_day_first,
                                      bool is_month_first) {
  if (cell.size() < 10) return std::nullopt;
  if (cell[4] == '-' && cell[7] == '-') return DatePlaces{0, 5, 8};
  if (cell[2] != cell[5] || (cell[2] != '.' && cell[2] != '/' && cell[2] != '-'))
    return std::nullopt;
  if (is_day_first) return DatePlaces{6, 3, 0};
  if (is_month_first) return DatePlaces{6, 0, 3};
  return std::nullopt;
}

/// 2024-01-31, 31.01.2024 06:00 and the like at once, since most files have nothing else.
std::optional<RowTime> read_fixed_width(std::string_view cell, DatePlaces places) {
  bool are_digits = true;
  const auto pair = [&](size_t at) {
    are_digits = are_digits && is_digit(cell[at]) && is_digit(cell[at + 1]);
    return (cell[at] - '0') * 10 + cell[at + 1] - '0';
  };
  RowTime time{
      {pair(places.year) * 100 + pair(places.year + 2), pair(places.month), pair(places.day)}};
  if (cell.size() == 10) return are_digits ? std::optional(time) : std::nullopt;
  time.has_clock = true;
  time.clock.has_offset = cell.ends_with('Z');
  const size_t length = cell.size() - (time.clock.has_offset ? 1 : 0);
  if ((length != 16 && (length != 19 || cell[16] != ':')) || (cell[10] != 'T' && cell[10] != ' ') ||
      cell[13] != ':') {
    return std::nullopt;
  }
  const int minute = pair(14);
  const int second = length == 19 ? pair(17) : 0;
  time.clock.seconds = pair(11) * 3600 + minute * 60 + second;
  if (!are_digits || minute > 59 || second > 59 || time.clock.seconds > kDay) return std::nullopt;
  return time;
}

/// Days since 30 December 1899, with the time as their fraction.
std::optional<RowTime> read_serial(std::string_view cell) {
  const double days = NumberReader().read(cell).value_or(0);
  if (days < 61 || days > 3e6) return std::nullopt;
  const Seconds minutes = std::llround(days * 1440);
  const auto seconds = static_cast<int>(minutes % 1440 * kMinute);
  return RowTime{date_of(start_of({1899, 12, 30}) + minutes * kMinute), seconds != 0, {seconds}};
}

std::optional<RowTime> read_unix(std::string_view cell, int64_t ticks) {
  const double seconds = NumberReader().read(cell).value_or(0) / static_cast<double>(ticks);
  if (seconds <= 0 || seconds > 1e11) return std::nullopt;
  const Seconds instant = std::llround(seconds);
  return RowTime{date_of(instant), true, {static_cast<int>(time_of_day(instant)), true}};
}

/// The zones of the United States, whose short names mean others elsewhere.
std::optional<int> american_offset(std::string_view zone) {
  constexpr std::array<std::string_view, 7> kWestOfGreenwich{
      "AST EDT", "EST CDT", "CST MDT", "MST PDT", "PST AKDT", "AKST HDT", "HST"};
  for (size_t i = 0; i < kWestOfGreenwich.size(); ++i) {
    if (is_among(zone, kWestOfGreenwich[i])) return -static_cast<int>((4 + i) * kHour);
  }
  return std::nullopt;
}

/// With two digits throughout, the part that changes from row to row is no year.
bool may_have_year_first(const Sheet& sheet, size_t column) {
  const auto written = [&](size_t row) {
    return parse_written_date(sheet.sample[row][column]).value_or(WrittenDate{});
  };
  int last_changes = 0;
  int other_changes = 0;
  for (size_t i = 1; i < sheet.sample.size(); ++i) {
    const WrittenDate now = written(i);
    const WrittenDate before = written(i - 1);
    last_changes += now.has_short_year && now.year != before.year ? 1 : 0;
    other_changes += now.day != before.day || now.month != before.month ? 1 : 0;
  }
  return last_changes > other_changes;
}

}  // namespace

RowClock::RowClock(const Sheet& sheet, const TimeColumns& columns, Source& source,
                   bool is_day_first)
    : sheet_(&sheet), columns_(columns), reads_zone_(columns.zone && !source.has("timezone")) {
  if (columns.unix_ticks > 0) {
    source.note("times count from 1970, as Unix does");
    return;
  }
  if (columns.is_serial) {
    source.warn(sheet.file.label,
                "its dates are plain numbers, and are read as a spreadsheet's "
                "days since 1900; check the period");
    return;
  }
  if (columns.date) settle_order(source, is_day_first);
  if (!columns.date && sheet.header.empty() && columns.year > columns.day)
    settle_bare_order(source);
  if (columns.title_year == 0) settle_century(source);
}

void RowClock::settle_bare_order(Source& source) {
  if (const Setting* key = source.use("date_order")) {
    const bool is_day_first = key->choice({"dmy", "mdy"}) == "dmy";
    if (is_day_first != (columns_.day < columns_.month)) std::swap(columns_.day, columns_.month);
  }
  source.note(columns_.day < columns_.month ? "dates have the day first"
                                            : "dates have the month first");
}

void RowClock::settle_order(Source& source, bool is_day_first) {
  const auto written = [&](const Cells& cells) {
    return parse_written_date(cells[*columns_.date]).value_or(WrittenDate{});
  };
  const auto is_open = [&](const Cells& row) {
    return written(row).is_unordered || written(row).has_short_year;
  };
  const Setting* key =
      std::ranges::any_of(sheet_->sample, is_open) ? source.use("date_order") : nullptr;
  if (key != nullptr) {
    const std::string& word = key->choice({"dmy", "mdy", "ymd"});
    order_ = word == "dmy"   ? Order::day_first
             : word == "mdy" ? Order::month_first
                             : Order::year_first;
    return;
  }
  if (std::ranges::none_of(sheet_->sample,
                           [&](const Cells& row) { return written(row).is_unordered; }))
    return;
  const auto refuse = [&](std::string_view doubt, std::string_view keys) {
    sheet_->file.fail(sheet_->body_line,
                      fmt::format("{} may have {} first, and no row settles it; set {}",
                                  in_quotes(sheet_->sample[0][*columns_.date]), doubt, keys));
  };
  if (may_have_year_first(*sheet_, *columns_.date))
    refuse("the year", "`date_order: ymd`, or dmy or mdy");

  bool is_dotted = true;
  for (BodyRows rows(*sheet_); order_ == Order::unsettled && rows.next();) {
    const WrittenDate date = written(rows.cells());
    if (!date.is_unordered) continue;
    is_dotted = is_dotted && date.is_dotted;
    if (date.day > 12 || date.month > 12)
      order_ = date.day > 12 ? Order::day_first : Order::month_first;
  }
  // Nobody writes the month first with dots.
  if (order_ == Order::unsettled && (is_dotted || is_day_first)) order_ = Order::day_first;
  if (order_ == Order::unsettled)
    refuse("the day or the month", "`date_order: dmy` or `date_order: mdy`");
  source.note(order_ == Order::day_first ? "dates have the day first"
                                         : "dates have the month first");
}

void RowClock::settle_century(Source& source) {
  const Cells& first = sheet_->sample.front();
  const bool is_short =
      columns_.date
          ? parse_written_date(first[*columns_.date]).value_or(WrittenDate{}).has_short_year
          : first[*columns_.year].size() <= 2;
  if (!is_short) return;
  const Setting* key = source.use("first_year");
  first_year_ = key != nullptr ? static_cast<int>(key->integer({1, 9999})) : kUsualFirstYear;
  if (key != nullptr) return;
  source.warn(sheet_->file.label,
              fmt::format("its years have two digits, and are read as {} to {}; set "
                          "`first_year` if that is wrong",
                          first_year_, first_year_ + 99));
}

std::optional<RowTime> RowClock::read_date(std::string_view cell, int64_t line) const {
  if (columns_.is_serial) return read_serial(cell);
  if (columns_.unix_ticks > 0) return read_unix(cell, columns_.unix_ticks);
  if (const auto places =
          date_places(cell, order_ == Order::day_first, order_ == Order::month_first)) {
    if (const std::optional<RowTime> time = read_fixed_width(cell, *places)) return time;
  }
  std::optional<WrittenDate> date = parse_written_date(cell);
  // A spreadsheet may leave its midnights as numbers.
  if (!date) return cell.size() == 5 && whole_number(cell) > 0 ? read_serial(cell) : std::nullopt;
  if ((date->is_unordered && order_ == Order::unsettled) ||
      (date->has_short_year && first_year_ == 0)) {
    sheet_->file.fail(
        line,
        fmt::format("{} is not written like the dates above it; write all alike", in_quotes(cell)));
  }
  if (date->is_unordered && order_ == Order::month_first) std::swap(date->day, date->month);
  if (date->has_short_year && order_ == Order::year_first) std::swap(date->day, date->year);
  if (date->has_short_year) date->year = first_year_ + (date->year + 100 - first_year_ % 100) % 100;
  return RowTime{{date->year, date->month, date->day}, date->has_clock, date->clock};
}

std::optional<RowTime> RowClock::read_parts(const Cells& cells) const {
  RowTime time{{columns_.year ? whole_number(cells[*columns_.year]) : columns_.title_year}};
  if (time.date.year < 0 || (!columns_.year && whole_number(cells[*columns_.day]) < 0))
    return std::nullopt;
  if (first_year_ != 0 && time.date.year < 100) {
    time.date.year = first_year_ + (time.date.year + 100 - first_year_ % 100) % 100;
  }
  if (columns_.month) {
    time.date.month = whole_number(cells[*columns_.month]);
    if (time.date.month < 0) time.date.month = month_named(cells[*columns_.month]);
  }
  if (columns_.day_of_year) {
    const int64_t year = time.date.year;
    time.date = date_of(start_of({year, 1, whole_number(cells[*columns_.day_of_year])}));
    if (time.date.year != year) time.date.day = 0;
  } else if (columns_.day) {
    time.date.day = whole_number(cells[*columns_.day]);
  }
  return time;
}

bool RowClock::add_clock(const Cells& cells, RowTime& time) const {
  time.has_clock = true;
  if (!columns_.clock) {
    time.clock.seconds = 60 * whole_number(cells[*columns_.minute]);
    return time.clock.seconds >= 0 && time.clock.seconds <= kDay;
  }
  const std::string_view cell = cells[*columns_.clock];
  const int number = whole_number(cell);
  if (number < 0) {
    const std::optional<WrittenClock> clock = parse_written_clock(cell);
    if (clock) time.clock = *clock;
    return clock.has_value();
  }
  const int hour = columns_.is_packed ? number / 100 : number;
  const int minute = columns_.is_packed ? number % 100
                     : columns_.minute  ? whole_number(cells[*columns_.minute])
                                        : 0;
  if (hour > 24 || minute < 0 || minute > 60) return false;
  time.clock.seconds = hour * 3600 + minute * 60;
  return time.clock.seconds <= kDay;
}

std::optional<RowTime> RowClock::read(const Cells& cells, int64_t line) const {
  std::optional<RowTime> time =
      columns_.date ? read_date(cells[*columns_.date], line) : read_parts(cells);
  if (!time) return std::nullopt;
  if ((columns_.clock || columns_.minute) && !add_clock(cells, *time)) {
    sheet_->file.fail(
        line, fmt::format("{} has no real time of day; write it as 06:00", in_quotes(text(cells))));
  }
  if (reads_zone_ && time->has_clock && !time->clock.has_offset) add_zone(cells, *time, line);
  // From 06:00:01 to 06:00:00.
  if (columns_.end && time->clock.seconds % kMinute == 1) --time->clock.seconds;
  return time;
}

void RowClock::add_zone(const Cells& cells, RowTime& time, int64_t line) const {
  const std::string_view zone = cells[*columns_.zone];
  std::optional<int> offset = parse_utc_offset(zone);
  if (!offset && plain_name(sheet_->names[*columns_.zone]) == "tzcd")
    offset = american_offset(zone);
  if (!offset) {
    sheet_->file.fail(line,
                      fmt::format("its times are in {}; set `timezone`, as Europe/Berlin for a "
                                  "clock with summer time or +01:00 for one without",
                                  in_quotes(zone)));
  }
  time.clock.has_offset = true;
  time.clock.offset = *offset;
}

std::string RowClock::complaint(const Cells& cells, const Date& date) const {
  const bool may_be_swapped = order_ != Order::unsettled && date.month > 12;
  return fmt::format("{} is no real date{}", in_quotes(text(cells)),
                     may_be_swapped ? " with day and month in the order of the other rows; write "
                                      "all alike, or check `date_order`"
                                    : "; correct it or remove the row");
}

bool RowClock::follow_title(const Cells& cells) {
  const int year =
      columns_.title_year != 0 ? year_in_title(fmt::format("{} {}", cells[0], cells[1])) : 0;
  if (year == 0 || is_number(cells[2])) return false;
  columns_.title_year = year;
  return true;
}

Seconds RowClock::length(const Cells& cells, const RowTime& start, int64_t line) const {
  if (!columns_.end) return 0;
  const std::optional<RowTime> end = read_date(cells[*columns_.end], line);
  if (!end || !is_valid(end->date)) {
    sheet_->file.fail(line, fmt::format("{} is no date; write it as 2024-01-31",
                                        in_quotes(cells[*columns_.end])));
  }
  const auto instant = [](const RowTime& time) {
    return start_of(time.date) + time.clock.seconds - time.clock.offset;
  };
  const Seconds length =
      instant(*end) - instant(start) - (end->clock.has_offset ? 0 : start.clock.offset);
  return length % kMinute == 59 ? length + 1 : length;
}

std::string RowClock::text(const Cells& cells) const {
  std::string all;
  for (size_t i = 0; i < sheet_->width(); ++i) {
    if (columns_.holds(i) && i != columns_.end && i != columns_.zone)
      all.append(all.empty() ? "" : " ").append(cells[i]);
  }
  return all;
}

}  // namespace ombros

#include <algorithm>
#include <map>

#include "readers/source/words.hpp"
#include "readers/tables/layout.hpp"

namespace ombros {
namespace {

/// Columns by the stem of their names and the number of one or two digits after it. The stem of
/// a name such as 06:00 is "hour".
using Numbered = std::map<std::string, std::map<int, size_t>>;

Numbered numbered_columns(const Sheet& sheet) {
  Numbered all;
  for (size_t i = 0; i < sheet.width(); ++i) {
    const std::string name = plain_name(sheet.names[i]);
    const size_t stem = name.find_last_not_of("0123456789") + 1;
    if (const auto clock = parse_written_clock(sheet.names[i]);
        clock && clock->seconds % kHour == 0) {
      all["hour"].emplace(clock->seconds / kHour, i);
    } else if (stem < name.size() && name.size() - stem <= 2 && sheet.roles[i] != Role::remark) {
      all[name.substr(0, stem)].emplace(std::stoi(name.substr(stem)), i);
    }
  }
  return all;
}

bool counts(const std::map<int, size_t>& columns, int first, int last) {
  return std::ssize(columns) == last - first + 1 && columns.begin()->first == first &&
         columns.rbegin()->first == last;
}

bool has_a_row_a_month(const Sheet& sheet, const TimeColumns& time) {
  if (!time.date) return time.month && !time.day;
  return !time.clock && std::ranges::all_of(sheet.sample, [&](const Cells& row) {
    const WrittenDate date = parse_written_date(row[*time.date]).value_or(WrittenDate{.day = 1});
    return date.day == 1 && date.clock.seconds == 0;
  });
}

}  // namespace

std::vector<Slot> month_slots(const Sheet& sheet) {
  std::vector<Slot> slots;
  for (size_t i = 0; i < sheet.width(); ++i) {
    if (const int month = month_named(sheet.names[i]); month > 0)
      slots.push_back({.column = i, .month = month});
  }
  return slots.size() == 12 ? slots : std::vector<Slot>{};
}

std::vector<Slot> dated_slots(const Sheet& sheet, const TimeColumns& time, Source& source) {
  if (sheet.header.empty() || time.clock) return {};
  if (!time.date && !time.month && time.day) return month_slots(sheet);
  std::vector<Slot> slots;
  for (const auto& [stem, columns] : numbered_columns(sheet)) {
    const bool are_days = counts(columns, 1, 31) && has_a_row_a_month(sheet, time);
    const bool may_be_hours = counts(columns, 1, 24) || counts(columns, 0, 23);
    // Nobody numbers gauges from 0, or gives their total.
    const bool are_bare_hours =
        may_be_hours && stem.empty() && (columns.contains(0) || find_any(sheet, "total sum"));
    if (may_be_hours && stem.empty() && !are_bare_hours) {
      source.warn(
          sheet.file.label,
          "its 24 numbered columns are read as gauges; if they are hours, call them h1 to h24");
    }
    if (!are_days && !are_bare_hours &&
        !(may_be_hours && is_among(stem, "h hr hh hour hora ora uur")))
      continue;
    if (!slots.empty())
      sheet.file.fail("has several sets of days or hours in a row; keep that of the rain");
    for (const auto& [number, column] : columns) {
      slots.push_back(are_days ? Slot{.column = column, .day = number}
                               : Slot{.column = column, .hour = number});
    }
  }
  return slots;
}

}  // namespace ombros

#include "readers/tables/layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <cmath>
#include <set>

#include "core/text.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/column_units.hpp"
#include "readers/tables/flags.hpp"
#include "readers/tables/numbers.hpp"
#include "readers/tables/weather_columns.hpp"

namespace ombros {
namespace {

using Columns = std::vector<size_t>;

bool is_amount(std::string_view cell) {
  return is_number(cell) || is_trace_word(cell) || !split_unit(cell).second.empty();
}

std::string names_text(const Sheet& sheet, const Columns& columns) {
  std::vector<std::string> names;
  for (const size_t column : columns) names.push_back(sheet.names[column]);
  return list_text(names);
}

Columns columns_where(const Sheet& sheet, const auto& test) {
  Columns columns;
  for (size_t i = 0; i < sheet.width(); ++i) {
    if (test(i)) columns.push_back(i);
  }
  return columns;
}

[[noreturn]] void refuse_undated(const Sheet& sheet) {
  if (!month_slots(sheet).empty()) {
    sheet.file.fail(sheet.find(Role::day)
                        ? "has days against months, but no year; add a column 'year' or a title "
                          "such as 'Year: 2019'"
                        : "has one value a month, and totals of a month are not one day's rain; "
                          "give daily or finer data");
  }
  const size_t column = sheet.find(Role::date).value_or(0);
  sheet.file.fail(
      sheet.body_line,
      fmt::format(
          "{} is no date that ombros can read, and no other column has one; write dates "
          "as 2024-01-31, or in columns year, month and day, or for values alone set `start`",
          in_quotes(sheet.sample[0][column])));
}

size_t distinct_cells(const Sheet& sheet, const Columns& columns) {
  std::set<Cells> seen;
  for (const Cells& row : sheet.sample) {
    Cells key;
    for (const size_t column : columns) key.push_back(row[column]);
    seen.insert(key);
  }
  return seen.size();
}

bool is_fraction(std::string_view cell) {
  const double value = NumberReader().read(cell).value_or(0);
  return value != std::floor(value);
}

bool has_cell(const Sheet& sheet, size_t column, const auto& test) {
  return std::ranges::any_of(sheet.sample, [&](const Cells& row) { return test(row[column]); });
}

bool is_zero(std::string_view cell) { return NumberReader().read(cell) == 0.0; }

/// A gauge may be called North, Site or Data. Where each row has its own time, a column that says
/// where or which is the same in every row, and not zero.
void drop_false_roles(Sheet& sheet, const TimeColumns& time) {
  const bool times_repeat =
      distinct_cells(sheet, columns_where(sheet, [&](size_t i) { return time.holds(i); })) <
      sheet.sample.size();
  for (size_t i = 0; i < sheet.width(); ++i) {
    const Role role = sheet.roles[i];
    if (time.holds(i) || !sheet.mostly(i, is_number, true)) continue;
    const bool is_place = role >= Role::x && role <= Role::elevation;
    const bool is_label = role >= Role::date && role <= Role::name;
    const bool is_fixed = sheet.sample.size() > 1 && is_number(sheet.sample[0][i]) &&
                          !is_zero(sheet.sample[0][i]) && sheet.sample[0][i] == sheet.sample[1][i];
    if (is_place ? !times_repeat && !is_fixed : is_label && has_cell(sheet, i, is_fraction))
      sheet.roles[i] = Role::unknown;
  }
}

/// The column that names each row's station: one that is named so and does not count the rows,
/// else the first one of words if the times repeat or the header is absent.
std::optional<size_t> station_column(const Sheet& sheet, const TimeColumns& time, bool is_rain) {
  const size_t rows = sheet.sample.size();
  const size_t times =
      distinct_cells(sheet, columns_where(sheet, [&](size_t i) { return time.holds(i); }));
  for (const Role role : {Role::id, Role::name}) {
    for (const size_t column :
         columns_where(sheet, [&](size_t i) { return sheet.roles[i] == role; })) {
      const size_t distinct = distinct_cells(sheet, {column});
      const bool counts_rows = rows > 1 && distinct == rows && times == rows;
      // In "date,gauge" it holds the rain.
      const bool is_alone =
          std::ranges::count(sheet.roles, Role::date) + 1 == std::ssize(sheet.roles);
      if (!counts_rows && !is_alone && !time.holds(column) && !sheet.sample[0][column].empty())
        return column;
    }
  }
  if (!is_rain) return std::nullopt;
  const size_t first_time = time.date.value_or(time.year.value_or(0));
  if (sheet.header.empty() && first_time == 1 &&
      distinct_cells(sheet, {0}) < std::max<size_t>(rows, 2))
    return 0;
  for (size_t i = 0; i < sheet.width(); ++i) {
    const bool is_words =
        sheet.roles[i] == Role::unknown && !time.holds(i) && !sheet.mostly(i, is_amount, true);
    if (is_words &&
        (times < rows || (i < first_time && distinct_cells(sheet, {i}) <= (rows + 1) / 2)))
      return i;
  }
  return std::nullopt;
}

/// Of a column for all precipitation and one for the part of it that is rain, keeps the first.
void keep_whole_precipitation(const Sheet& sheet, Columns& named) {
  const auto is_called = [&](size_t column, std::string_view names) {
    const std::string& name = sheet.names[column];
    std::vector<std::string> words = words_of(name.substr(0, name.find_first_of("([")));
    std::erase_if(words,
                  [](const std::string& word) { return is_among(word, "total sum amount mm in"); });
    return words.size() == 1 && is_among(words[0], names);
  };
  for (size_t i = 0; i < 2 && named.size() == 2; ++i) {
    if (is_called(named[i], "precipitation precip") && is_called(named[1 - i], "rain rainfall"))
      named = {named[i]};
  }
}

/// The columns named for rain, or else all that hold numbers and are not named for something else.
Columns rain_columns(const Sheet& sheet, const TableLayout& layout, Source& source) {
  const auto is_free = [&](size_t i) { return !layout.time.holds(i) && i != layout.station; };
  Columns named =
      columns_where(sheet, [&](size_t i) { return is_free(i) && sheet.roles[i] == Role::rain; });
  Columns others =
      columns_where(sheet, [&](size_t i) { return is_free(i) && sheet.roles[i] == Role::unknown; });
  Columns free = columns_where(sheet, is_free);
  if (named.empty() && others.empty() && free.size() == 1 && sheet.roles[free[0]] != Role::weather)
    return free;
  keep_whole_precipitation(sheet, named);
  Columns& chosen = named.empty() ? others : named;
  Columns words;
  if (chosen.size() > 1) {
    std::erase_if(chosen, [&](size_t i) {
      if (!sheet.mostly(i, is_amount, true)) words.push_back(i);
      return !words.empty() && words.back() == i;
    });
  }
  if (chosen.empty()) {
    sheet.file.fail(fmt::format("has no column of rain among [{}]; name it with `column`",
                                names_text(sheet, free)));
  }
  if (!words.empty() && !sheet.header.empty()) {
    source.warn(sheet.file.label,
                fmt::format("{} holds words and is not read; if they mark gaps in a gauge, list "
                            "it under `column` and them under `missing`",
                            names_text(sheet, words)));
  }
  // What is left out by its name alone may still be a gauge.
  const Columns doubts = columns_where(sheet, [&](size_t i) {
    const bool is_by_name = named.empty()
                                ? sheet.roles[i] == Role::weather || sheet.roles[i] == Role::remark
                                : sheet.roles[i] == Role::unknown;
    return is_free(i) && is_by_name && has_cell(sheet, i, is_zero) &&
           has_cell(sheet, i, is_fraction);
  });
  if (!doubts.empty()) {
    source.warn(
        sheet.file.label,
        fmt::format("only {} is read as rain, not {}; set `column` to confirm or change that",
                    names_text(sheet, chosen), names_text(sheet, doubts)));
  }
  return chosen;
}

Columns weather_columns(const Sheet& sheet, const TableLayout& layout) {
  Columns columns = columns_where(sheet, [&](size_t i) {
    const Role role = sheet.roles[i];
    const bool is_about_rows = role == Role::remark || role == Role::date || role == Role::name ||
                               (layout.station && role >= Role::year && role <= Role::elevation);
    // A name such as "season" or "flow quality" can be a covariate in a table of the user's own.
    const bool is_own =
        role == Role::remark && is_among(plain_name(sheet.names[i]), "season weekday index q");
    return !layout.time.holds(i) && i != layout.station && (!is_about_rows || is_own);
  });
  if (columns.empty()) sheet.file.fail("has no column beside its dates; add one for each quantity");
  return columns;
}

/// The columns under the input's `column`. In a table with a column of stations, a name that is
/// no column's is a station's.
Columns asked_columns(const Sheet& sheet, TableLayout& layout, Source& source) {
  if (const Setting* key = layout.station ? source.use("gauge") : nullptr)
    layout.wanted = key->texts();
  Columns columns;
  const Setting* key = source.use("column");
  for (const std::string& name : key != nullptr ? key->texts() : std::vector<std::string>{}) {
    // A short number counts the columns, unless the stations have such numbers too.
    const std::string_view station = layout.station ? sheet.sample[0][*layout.station] : "";
    const bool may_be_station =
        layout.station && (name.size() > 2 || (is_number(station) && station.size() <= 3));
    const std::optional<size_t> column =
        may_be_station ? sheet.find(name) : named_column(sheet, name);
    if (!column && layout.station) {
      layout.wanted.push_back(name);
    } else if (!column) {
      key->fail(fmt::format("names {}, which is no column of {}; {}", in_quotes(name),
                            sheet.file.label, suggestion(name, sheet.names)));
    } else if (layout.time.holds(*column) || layout.slots_are_dates) {
      key->fail(fmt::format("names {}, which is part of the dates; name a column of values",
                            in_quotes(name)));
    } else {
      columns.push_back(*column);
    }
  }
  return columns;
}

void choose_slots(const Sheet& sheet, TableLayout& layout, Source& source, Content content) {
  const bool is_rain = content == Content::rain;
  Columns columns = asked_columns(sheet, layout, source);
  if (layout.slots_are_dates) return;
  if (std::ranges::count(columns, layout.station) > 0) layout.station.reset();
  if (!layout.provider->rain.empty() && is_rain) {
    const std::optional<size_t> own = find_any(sheet, layout.provider->rain);
    if (columns.empty() && own) columns = {*own};
    // Its unit and flags are those of its own column of rain.
    if (columns.size() != 1 || !layout.provider->calls_rain(sheet.names[columns[0]]))
      layout.provider = &no_provider();
  }
  // A provider's file has dozens of columns, each with its own gaps.
  if (columns.empty() && !layout.provider->name.empty() && content == Content::weather) {
    columns = layout.only ? Columns{*find_any(sheet, layout.provider->rain)}
                          : known_weather_columns(sheet, *layout.provider);
  }
  if (columns.empty())
    columns = is_rain ? rain_columns(sheet, layout, source) : weather_columns(sheet, layout);
  if (is_rain && layout.station && columns.size() > 1) {
    sheet.file.fail(fmt::format(
        "names a station in each row and has several columns that may be its rain ({}); "
        "choose one with `column`",
        names_text(sheet, columns)));
  }
  std::set<std::string> seen;
  for (const size_t column : columns) {
    if (!seen.insert(sheet.names[column]).second) {
      sheet.file.fail(
          fmt::format("has two columns named {}; rename one", in_quotes(sheet.names[column])));
    }
    layout.slots.push_back({column});
  }
  source.note(fmt::format("{}: {}", columns.size() == 1 ? "column" : "columns",
                          names_text(sheet, columns)));
}

void add_rain_details(const Sheet& sheet, TableLayout& layout, Source& source) {
  const Provider& provider = *layout.provider;
  ColumnUnits units(sheet, provider, source);
  for (const Slot& slot : layout.slots) {
    layout.units.push_back(layout.slots_are_dates && !layout.units.empty() ? layout.units[0]
                                                                           : units.of(slot.column));
  }
  if (layout.slots.size() == 1) layout.days_summed = sheet.find(Role::days_summed);
  if (layout.days_summed == layout.slots[0].column) layout.days_summed.reset();
  layout.rank = find_any(sheet, provider.rank);
  if (provider.dates_the_reading && !source.has("day_start") && !source.has("stamp"))
    source.note("a date is that of the morning reading, so most of its rain fell the day before");
}

void find_station(const Sheet& sheet, TableLayout& layout, bool is_rain) {
  const Provider& provider = *layout.provider;
  if (provider.station.empty()) {
    layout.station = station_column(sheet, layout.time, is_rain);
    return;
  }
  layout.station = find_any(sheet, provider.station);
  const std::optional<size_t> label = find_any(sheet, provider.first_label);
  layout.station_name = label ? cell_text(sheet.sample[0][*label]) : sheet.fact(provider.station);
}

StampAt usual_stamp_of(const Sheet& sheet, const TableLayout& layout, const Source& source) {
  const Provider& provider = *layout.provider;
  if (provider.dates_the_reading && source.has("day_start")) return StampAt::end;
  if (provider.stamp != StampAt::by_rule) return provider.stamp;
  // Hour 0 of a day is its first; a column 00:00 is a time like any other.
  const Slot& first = layout.slots[0];
  if (first.hour == 0 && !is_clock(sheet.names[first.column])) return StampAt::start;
  const bool names_start = has_word(words_of(layout.time.name(sheet)), "start begin beginn from");
  return layout.time.end || names_start ? StampAt::start : StampAt::by_rule;
}

}  // namespace

std::optional<size_t> named_column(const Sheet& sheet, const std::string& name) {
  if (const std::optional<size_t> column = sheet.find(name)) return column;
  if (name.empty() || name.size() > 6 || !std::ranges::all_of(name, is_digit)) return std::nullopt;
  const size_t number = std::stoul(name);
  // Among gauges that are named by numbers, a mistyped one must not pick another.
  const bool is_free = sheet.header.empty() || std::ranges::none_of(sheet.names, is_number);
  return is_free && number >= 1 && number <= sheet.width() ? std::optional(number - 1)
                                                           : std::nullopt;
}

bool holds_weather(const Sheet& sheet, const TimeColumns& time) {
  if (sheet.find(Role::rain) || !find_provider(sheet).rain.empty()) return false;
  const Columns unknown = columns_where(
      sheet, [&](size_t i) { return sheet.roles[i] == Role::unknown && !time.holds(i); });
  const auto is_words = [&](size_t i) { return !sheet.mostly(i, is_amount, true); };
  return 2 * std::ranges::count(sheet.roles, Role::weather) > std::ssize(unknown) ||
         (!unknown.empty() && std::ranges::all_of(unknown, is_words));
}

TableLayout find_layout(Sheet& sheet, Source& source, Content content) {
  const bool is_rain = content == Content::rain;
  TableLayout layout{&find_provider(sheet, content), find_time_columns(sheet)};
  if (layout.provider->clock == Provider::Clock::dates_only) layout.time.clock.reset();
  if (std::ranges::count_if(sheet.sample[0], is_date) > 5) {
    sheet.file.fail(sheet.body_line,
                    "has its dates along a row; turn the table so that they run down a column");
  }
  if (!layout.time.has_dates()) refuse_undated(sheet);
  drop_false_roles(sheet, layout.time);
  layout.slots = dated_slots(sheet, layout.time, source);
  layout.slots_are_dates = !layout.slots.empty();
  if (!layout.time.date && !layout.slots_are_dates && !layout.time.day_of_year &&
      !(layout.time.month && layout.time.day)) {
    sheet.file.fail(
        "has no column for both month and day, and totals of a month are not one day's "
        "rain; give daily or finer data");
  }
  source.note(!layout.provider->name.empty()
                  ? fmt::format("format: {} ({})", layout.provider->name, sheet.format)
                  : "format: " + sheet.format);
  find_station(sheet, layout, is_rain);
  if (is_rain || (content == Content::weather && layout.provider->only == "element"))
    layout.only = find_any(sheet, layout.provider->only);
  choose_slots(sheet, layout, source, content);
  if (layout.slots_are_dates) {
    source.note(fmt::format("columns: {} to {}", sheet.names[layout.slots[0].column],
                            sheet.names[layout.slots.back().column]));
  }
  if (is_rain) add_rain_details(sheet, layout, source);
  if (content == Content::weather) add_conversions(sheet, layout, source);
  if (layout.provider->only.empty()) layout.only.reset();
  if (content != Content::series) add_flag_columns(sheet, layout, content);
  layout.usual_stamp = usual_stamp_of(sheet, layout, source);
  return layout;
}

}  // namespace ombros

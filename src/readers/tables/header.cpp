#include "readers/tables/header.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "readers/source/dates.hpp"
#include "readers/tables/numbers.hpp"

namespace ombros {
namespace {

/// How much a row looks like a header. One that names a time comes first, since rows such as
/// "Latitude,46.2,46.3" may stand between the header and the data.
int header_rank(const HeadRow& row, const HeadRow& data) {
  const bool names_a_time = std::ranges::any_of(row.cells, [](std::string_view cell) {
    return role_named(cell) >= Role::date && role_named(cell) <= Role::day;
  });
  const int by_names = !row.has_known_name() ? 0 : names_a_time ? 4 : 2;
  const bool is_full = row.cells.size() + 1 >= data.cells.size();
  return by_names * (is_full ? 2 : 1) + (row.holds_units() ? 0 : 1);
}

/// The header among the rows above the data: the last with a known name, else the last of all.
std::optional<size_t> find_header(std::span<const HeadRow> above, const HeadRow& data,
                                  char delimiter) {
  const auto fits = [&](const HeadRow& row) {
    if (row.cells.size() < 2 || std::ranges::any_of(row.cells, is_date)) return false;
    if (row.values > 0 && is_digit(row.text[0])) return false;
    const bool is_as_wide =
        row.cells.size() <= data.cells.size() + 1 && row.cells.size() + 1 >= data.cells.size();
    if (row.is_comment) return is_as_wide && row.has_known_name();
    if (row.filled == 1 && !row.cells[0].empty()) return false;
    return delimiter != ' ' || row.cells.size() == data.cells.size() || row.has_known_name();
  };
  const auto rank = [&](const HeadRow& row) { return header_rank(row, data); };
  constexpr size_t kFarthest = 8;
  std::optional<size_t> best;
  for (size_t i = above.size(); i-- > 0 && above.size() - i <= kFarthest;) {
    if (!fits(above[i])) {
      if (!above[i].is_comment && above[i].filled > 0 && best) break;
      continue;
    }
    const bool is_better =
        !best || rank(above[i]) > rank(above[*best]) ||
        (rank(above[i]) == rank(above[*best]) && above[*best].values > above[i].values);
    if (is_better) best = i;
  }
  return best;
}

/// Names split at blanks may be more or fewer than the columns.
void fit_names_to_blanks(std::vector<std::string>& names, const HeadRow& data, const Sheet& sheet,
                         int64_t line) {
  for (size_t i = 1; i < names.size() && names.size() > data.cells.size();) {
    const bool is_open = names[i - 1].find_last_of("([") + 1 > names[i - 1].find_last_of(")]") + 1;
    const bool belongs =
        is_open || names[i].starts_with('(') || names[i].starts_with('[') || i >= data.cells.size();
    if (!belongs ||
        (i >= data.cells.size() && data.cells.size() != 2 && !is_open && is_letter(names[i][0]))) {
      ++i;
      continue;
    }
    names[i - 1] += " " + names[i];
    names.erase(names.begin() + static_cast<ptrdiff_t>(i));
  }
  const auto clock = std::ranges::find_if(data.cells, is_clock) - data.cells.begin();
  if (names.size() + 1 == data.cells.size() && clock <= std::ssize(names))
    names.insert(names.begin() + clock, "time");
  if (names.size() > data.cells.size() + 1) {
    sheet.file.fail(line,
                    fmt::format("has {} names for {} columns; put quotes round names with blanks",
                                names.size(), data.cells.size()));
  }
}

/// Refuses a row under the header that holds values but is neither data nor about the stations.
void check_skipped(const HeadRow& row, const Sheet& sheet) {
  if (row.is_comment || row.values == 0 || row.has_known_name() ||
      role_named(row.cells[0]) != Role::unknown)
    return;
  sheet.file.fail(row.line, fmt::format("{} holds values but no date that ombros can read; write "
                                        "dates as 2024-01-31, or put # before the row",
                                        in_quotes(row.text)));
}

void read_units(Sheet& sheet, std::span<const HeadRow> under_header) {
  sheet.units.resize(sheet.width());
  for (const HeadRow& row : under_header) {
    check_skipped(row, sheet);
    if (row.is_comment || row.values > 0) continue;
    // Between blanks, the columns without a unit leave no cell.
    const size_t shift = sheet.delimiter == ' ' && row.cells.size() < sheet.width()
                             ? sheet.width() - row.cells.size()
                             : 0;
    for (size_t i = shift; i < sheet.width(); ++i) {
      if (!row.at(i - shift).empty()) sheet.units[i] += "(" + cell_text(row.at(i - shift)) + ")";
    }
  }
}

/// Under a row of stations, the header may repeat one quantity.
void take_names_from_above(Sheet& sheet, const HeadRow& row) {
  const size_t last = sheet.width() - 1;
  if (last < 2 || sheet.names[last] != sheet.names[last - 1] || row.at(last).empty()) return;
  const std::string quantity = sheet.names[last];
  for (size_t i = 0; i <= last; ++i) {
    if (sheet.names[i] != quantity) continue;
    sheet.units[i] += "(" + quantity + ")";
    sheet.names[i] = cell_text(row.at(i));
  }
}

}  // namespace

HeadRow::HeadRow(const RowCursor& cursor)
    : cells(cursor.cells()),
      text(cursor.text()),
      line(cursor.line()),
      is_comment(cursor.is_comment()) {
  for (const std::string_view cell : cells) {
    filled += cell.empty() ? 0 : 1;
    values += is_number(cell) || is_date(cell) || is_clock(cell) ? 1 : 0;
  }
}

bool HeadRow::has_known_name() const {
  return cells.size() >= 2 && std::ranges::none_of(cells, is_date) &&
         std::ranges::any_of(cells, [](std::string_view cell) {
           const Role role =
               cell.size() < 40 && !is_number(cell) ? role_named(cell) : Role::unknown;
           return role > Role::unknown && role <= Role::latitude;
         });
}

bool HeadRow::holds_units() const {
  return std::ranges::any_of(cells, [](std::string_view cell) {
    const bool is_bracketed = cell.starts_with('(') || cell.starts_with('[');
    return is_bracketed || cell.starts_with("deg") || (parse_rain_unit(cell) && cell != "MM") ||
           cell.starts_with("\u00B0");
  });
}

void read_header(Sheet& sheet, std::span<const HeadRow> above, const HeadRow& data) {
  const std::optional<size_t> found = find_header(above, data, sheet.delimiter);
  for (size_t i = 0; i < above.size(); ++i) {
    if (i != found && (!found || i < *found || above[i].is_comment))
      sheet.preamble.emplace_back(above[i].text);
  }
  if (!found) {
    if (!above.empty() && above.back().cells.size() == data.cells.size() &&
        is_digit(above.back().text[0])) {
      check_skipped(above.back(), sheet);
    }
    sheet.names.resize(data.cells.size());
    return;
  }
  const HeadRow& header = above[*found];
  sheet.header = header.text;
  for (const std::string_view cell : header.cells) sheet.names.push_back(cell_text(cell));
  if (sheet.delimiter == ' ') fit_names_to_blanks(sheet.names, data, sheet, header.line);
  // R leaves the column of row names out of the header.
  if (sheet.names.size() + 1 == data.cells.size() && data.cells[0] == "1" &&
      role_named(sheet.names[0]) != Role::remark)
    sheet.names.emplace(sheet.names.begin());
  while (sheet.names.size() > 2 && sheet.names.back().empty() &&
         data.at(sheet.names.size() - 1).empty()) {
    sheet.names.pop_back();
  }
  read_units(sheet, above.subspan(*found + 1));
  if (*found > 0) take_names_from_above(sheet, above[*found - 1]);
}

}  // namespace ombros

// Finds the delimiter and the first row of data of a table that may have titles,
// comments and rows of units above its data.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>

#include "core/text.hpp"
#include "readers/grids/raster.hpp"
#include "readers/source/dates.hpp"
#include "readers/source/formats.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/header.hpp"
#include "readers/tables/netcdf_tables.hpp"
#include "readers/tables/numbers.hpp"
#include "readers/tables/sheet.hpp"
#include "readers/tables/text.hpp"

namespace ombros {
namespace {

constexpr int kMostHeadRows = 2000;
constexpr size_t kSampleRows = 120;
constexpr size_t kMostSampleCells = 1'000'000;

/// "2021 01 31 12" is several cells, though tabs may part those after it.
bool holds_date_parts(std::string_view cell) {
  return std::ranges::count(cell, ' ') >= 2 && cell.find(' ') == 4 &&
         cell.find_first_not_of("0123456789 ") == std::string_view::npos;
}

/// The delimiter under which most of the cells are values, and above all a date stands whole. The
/// first wins a tie, since a comma or a blank may also stand inside a value.
char find_delimiter(std::string_view text) {
  constexpr std::string_view kDelimiters = "\t;|, ";
  constexpr double kEnough = 12;
  std::array<double, kDelimiters.size()> scores{};
  size_t bytes = 0;
  for (int i = 0; i < kMostHeadRows && !text.empty() && bytes < kMostSampleCells &&
                  std::ranges::max(scores) < kEnough;
       ++i) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    bytes += line.size();
    for (size_t d = 0; d < kDelimiters.size(); ++d) {
      RowCursor cursor(line.substr(0, 4096), kDelimiters[d], 1);
      if (!cursor.next() || cursor.is_comment() || cursor.cells().size() < 2) continue;
      const HeadRow row(cursor);
      if (!row.may_be_data() || std::ranges::any_of(row.cells, holds_date_parts)) continue;
      const auto gaps = std::ranges::count_if(row.cells, is_missing_word);
      const double share =
          static_cast<double>(row.values + gaps) / static_cast<double>(row.cells.size());
      const double weight = std::ranges::any_of(row.cells, is_date) ? 1 : 0.25;
      scores[d] += share * share * weight * (kDelimiters[d] == ' ' ? 0.4 : 1);
    }
  }
  const auto* const best = std::ranges::max_element(scores);
  return *best > 0 ? kDelimiters[best - scores.begin()] : ',';
}

std::vector<HeadRow> head_rows(const Sheet& sheet, std::string_view text, int64_t first_line) {
  std::vector<HeadRow> rows;
  RowCursor cursor(text, sheet.delimiter, first_line);
  size_t data_rows = 0;
  size_t cells = 0;
  while (rows.size() < kMostHeadRows && data_rows < kSampleRows && cells < kMostSampleCells &&
         cursor.next()) {
    if (cursor.is_empty()) continue;
    if (cursor.cells().size() > kMostColumns) {
      sheet.file.fail(cursor.line(), fmt::format("has more than the limit of {} columns; check the "
                                                 "line ends, or split the table",
                                                 count_text(kMostColumns)));
    }
    const HeadRow& row = rows.emplace_back(cursor);
    data_rows += row.may_be_data() ? 1 : 0;
    cells += row.cells.size();
  }
  return rows;
}

/// The key with the greatest weight; the lowest wins a tie.
size_t heaviest(const std::map<size_t, size_t>& weights) {
  return std::ranges::max_element(weights, {}, &std::pair<const size_t, size_t>::second)->first;
}

/// The first row with a date in the column that has most, if most rows from there on have one.
std::optional<size_t> first_dated_row(const std::vector<HeadRow>& rows) {
  std::map<size_t, size_t> weights;
  for (const HeadRow& row : rows) {
    const auto date = std::ranges::find_if(row.cells, is_date);
    if (row.may_be_data() && date != row.cells.end())
      weights[date - row.cells.begin()] += row.values;
  }
  if (weights.empty()) return std::nullopt;
  const size_t column = heaviest(weights);
  const auto is_dated = [&](const HeadRow& row) {
    return row.may_be_data() && is_date(row.at(column));
  };
  const auto is_header = [&](const HeadRow& row) {
    return role_named(row.at(column)) == Role::date && row.has_known_name();
  };
  auto first = std::ranges::find_if(rows, is_dated);
  // A title may hold a date in that column too; the header then comes after it.
  const auto header = std::ranges::find_if(rows, is_header);
  if (header != rows.end() && header > first && std::count_if(first, header, is_dated) <= 3) {
    first = std::find_if(header, rows.end(), is_dated);
  }
  const auto dated = std::count_if(first, rows.end(), is_dated);
  const auto all =
      std::count_if(first, rows.end(), [](const HeadRow& row) { return row.may_be_data(); });
  if (dated == 0 || 2 * dated < all) return std::nullopt;
  return first - rows.begin();
}

/// How many numbers each column has in the rows of one width.
std::vector<size_t> numbers_by_column(const std::vector<HeadRow>& rows, size_t width) {
  std::vector<size_t> numbers(width);
  for (const HeadRow& row : rows) {
    if (row.cells.size() != width || row.is_comment) continue;
    for (size_t i = 0; i < width; ++i) numbers[i] += is_number(row.cells[i]) ? 1 : 0;
  }
  return numbers;
}

/// The first row that has numbers where the rows of the usual width have them.
std::optional<size_t> first_numeric_row(const std::vector<HeadRow>& rows) {
  std::map<size_t, size_t> weights;
  for (const HeadRow& row : rows) {
    if (row.may_be_data()) weights[row.cells.size()] += row.values;
  }
  if (weights.empty()) return std::nullopt;
  const size_t width = heaviest(weights);
  const std::vector<size_t> numbers = numbers_by_column(rows, width);
  const size_t most = std::ranges::max(numbers);
  const auto is_data = [&](const HeadRow& row) {
    int balance = 0;
    // One word among the numbers rules out a row of another width.
    const int cost_of_word = row.cells.size() == width ? 1 : static_cast<int>(width);
    for (size_t i = 0; i < width; ++i) {
      const bool is_value = is_number(row.at(i));
      if (!is_value && numbers[i] > 0 && role_named(row.at(i)) != Role::unknown) return false;
      if (2 * numbers[i] <= most) continue;
      if (is_value || is_missing_word(row.at(i))) {
        balance += static_cast<int>(is_value);
        continue;
      }
      balance -= cost_of_word;
    }
    return row.may_be_data() && balance >= 0 && row.filled >= 2;
  };
  const auto header = std::ranges::find_if(rows, [&](const HeadRow& row) {
    return !row.is_comment && row.filled == width && row.values == 0 && row.has_known_name();
  });
  auto first = std::ranges::find_if(rows, is_data);
  if (header != rows.end() && std::count_if(rows.begin(), header, is_data) <= 3) {
    // The row under a full header is data even if it is faulty, and titles above it are not.
    first = std::find_if(header + 1, rows.end(), [](const HeadRow& row) {
      return row.may_be_data() || (!row.is_comment && row.cells.size() >= 2 &&
                                   !row.cells[0].empty() && !row.holds_units());
    });
  }
  if (first == rows.end()) return std::nullopt;
  return first - rows.begin();
}

/// Gives a header to the layouts that are handed out without one.
void name_bare_columns(Sheet& sheet, const HeadRow& data) {
  const Cells& cells = data.cells;
  const auto is_whole = [&](size_t column, double low, double high) {
    const double value = NumberReader().read(cells[column]).value_or(-1);
    return value >= low && value <= high && std::ranges::all_of(cells[column], is_digit);
  };
  if (cells.size() == 8 && cells[0].size() == 11 && is_date(cells[1]) && cells[2].size() == 4 &&
      is_letter(cells[2][0])) {
    sheet.names = {"ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"};
  } else if (cells.size() == 7 && sheet.delimiter != ',' && sheet.delimiter != ';' &&
             is_whole(1, 1700, 9999) && is_whole(2, 1, 12) && is_whole(3, 1, 31) &&
             is_whole(4, 0, 24) && is_whole(5, 0, 59)) {
    sheet.names = {"station", "year", "month", "day", "hour", "minute", "SWMM rain"};
  } else {
    return;
  }
  sheet.header = "(implied)";
}

std::string delimiter_text(char delimiter) {
  switch (delimiter) {
    case ',':
      return "comma";
    case ';':
      return "semicolon";
    case '\t':
      return "tab";
    case '|':
      return "bar";
    default:
      return "blank";
  }
}

}  // namespace

Sheet open_sheet(const SourceFile& file, Source& source, Dated dated, size_t most_bytes) {
  const bool is_netcdf = format_of(file.head(kHeadBytes)) == Format::netcdf;
  if (is_netcdf && holds_grids(file))
    file.fail("is a grid, and this input takes a table; check the path");
  TableText table = is_netcdf ? netcdf_as_text(file, source, dated == Dated::maybe)
                              : read_table_text(file, source, most_bytes);
  table.text.append(kTextPadding, '\0');
  Sheet sheet{file, std::make_unique<const std::string>(std::move(table.text)), table.format,
              table.delimiter};
  const std::string_view text(sheet.text->data(), sheet.text->size() - kTextPadding);
  if (sheet.delimiter == 0) {
    sheet.delimiter = find_delimiter(text);
    sheet.format = delimiter_text(sheet.delimiter) + "-separated " + sheet.format;
  }
  const std::vector<HeadRow> rows = head_rows(sheet, text, table.first_line);
  std::optional<size_t> first = dated == Dated::maybe ? first_dated_row(rows) : std::nullopt;
  if (!first) first = first_numeric_row(rows);
  if (!first) {
    file.fail(
        fmt::format("has no rows of data, or only one column; it needs {}",
                    dated == Dated::maybe
                        ? "dates and values, as in 2024-01-31,0.4, or for values alone `start`"
                        : "a header and rows of numbers under it"));
  }
  const HeadRow& data = rows[*first];
  read_header(sheet, std::span(rows).first(*first), data);
  if (sheet.header.empty()) name_bare_columns(sheet, data);
  if (!table.units.empty()) sheet.units = table.units;
  sheet.units.resize(sheet.width());
  for (size_t i = 0; i < sheet.width(); ++i) {
    const bool is_nameless = sheet.names[i].empty();
    // In a header, a column without a name holds row numbers or nothing.
    sheet.roles.push_back(is_nameless && !sheet.header.empty() ? Role::remark
                                                               : role_named(sheet.names[i]));
    if (is_nameless) sheet.names[i] = fmt::format("column{}", i + 1);
  }
  sheet.body = {data.text.data(), text.data() + text.size()};
  sheet.body_line = data.line;
  for (const HeadRow& row : std::span(rows).subspan(*first)) {
    const bool is_data = &row == &data || (row.may_be_data() && row.text != sheet.header);
    if (!is_data || sheet.sample.size() * sheet.width() > kMostSampleCells) continue;
    sheet.sample.push_back(row.cells);
    sheet.sample.back().resize(sheet.width());
  }
  return sheet;
}

}  // namespace ombros

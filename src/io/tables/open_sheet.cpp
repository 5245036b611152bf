// Finds the delimiter, the first row of data and the header of a table that may have titles,
// comments and rows of units above its data.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>

#include "core/text.hpp"
#include "io/source/words.hpp"
#include "io/tables/dates.hpp"
#include "io/tables/numbers.hpp"
#include "io/tables/sheet.hpp"
#include "io/tables/text.hpp"

namespace ombros {
namespace {

constexpr int kMostHeadRows = 2000;
constexpr size_t kSampleRows = 120;
constexpr size_t kMostSampleCells = 1'000'000;

bool is_date(std::string_view cell) { return parse_written_date(cell).has_value(); }
bool is_clock(std::string_view cell) { return parse_written_clock(cell).has_value(); }

/// A row near the top of the file.
struct Row {
  Cells cells;
  std::string_view text;
  int64_t line = 0;
  bool is_comment = false;
  size_t filled = 0;  ///< cells that are not empty
  size_t values = 0;  ///< numbers, dates and times

  explicit Row(const RowCursor& cursor)
      : cells(cursor.cells()), text(cursor.text()), line(cursor.line()), is_comment(cursor.is_comment()) {
    for (const std::string_view cell : cells) {
      filled += cell.empty() ? 0 : 1;
      values += is_number(cell) || is_date(cell) || is_clock(cell) ? 1 : 0;
    }
  }
  [[nodiscard]] bool may_be_data() const { return !is_comment && cells.size() >= 2 && values > 0; }
  [[nodiscard]] std::string_view at(size_t column) const { return column < cells.size() ? cells[column] : ""; }
  /// Whether it names a column of times, stations or coordinates.
  [[nodiscard]] bool has_known_name() const {
    return cells.size() >= 2 && std::ranges::none_of(cells, is_date) &&
           std::ranges::any_of(cells, [](std::string_view cell) {
             return cell.size() < 40 && !is_number(cell) && role_named(cell) > Role::unknown && role_named(cell) <= Role::latitude;
           });
  }
};

/// The delimiter under which most of the cells are values. The first wins a tie, since a comma or
/// a blank may also stand inside a value.
char find_delimiter(std::string_view text) {
  constexpr std::string_view kDelimiters = "\t;|, ";
  constexpr double kEnough = 12;
  std::array<double, kDelimiters.size()> scores{};
  size_t bytes = 0;
  for (int i = 0; i < kMostHeadRows && !text.empty() && bytes < kMostSampleCells && std::ranges::max(scores) < kEnough; ++i) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    bytes += line.size();
    for (size_t d = 0; d < kDelimiters.size(); ++d) {
      RowCursor cursor(line.substr(0, 4096), kDelimiters[d], 1);
      if (line.find(kDelimiters[d]) == std::string_view::npos || !cursor.next() || cursor.is_comment()) continue;
      const Row row(cursor);
      if (!row.may_be_data()) continue;
      const auto gaps = std::ranges::count_if(row.cells, is_missing_word);
      const double share = static_cast<double>(row.values + gaps) / static_cast<double>(row.cells.size());
      scores[d] += share * share * (kDelimiters[d] == ' ' ? 0.4 : 1);
    }
  }
  const auto* const best = std::ranges::max_element(scores);
  return *best > 0 ? kDelimiters[best - scores.begin()] : ',';
}

std::vector<Row> head_rows(const Sheet& sheet, int64_t first_line) {
  std::vector<Row> rows;
  RowCursor cursor(*sheet.text, sheet.delimiter, first_line);
  size_t data_rows = 0;
  size_t cells = 0;
  while (rows.size() < kMostHeadRows && data_rows < kSampleRows && cells < kMostSampleCells && cursor.next()) {
    if (cursor.is_empty()) continue;
    if (cursor.cells().size() > kMostColumns) {
      sheet.file.fail(cursor.line(), fmt::format("has more than the limit of {} columns; check the "
                                                 "line ends, or split the table", count_text(kMostColumns)));
    }
    const Row& row = rows.emplace_back(cursor);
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
std::optional<size_t> first_dated_row(const std::vector<Row>& rows) {
  std::map<size_t, size_t> weights;
  for (const Row& row : rows) {
    const auto date = std::ranges::find_if(row.cells, is_date);
    if (row.may_be_data() && date != row.cells.end()) weights[date - row.cells.begin()] += row.values;
  }
  if (weights.empty()) return std::nullopt;
  const size_t column = heaviest(weights);
  const auto is_dated = [&](const Row& row) { return row.may_be_data() && is_date(row.at(column)); };
  const auto is_header = [&](const Row& row) {
    return role_named(row.at(column)) == Role::date && row.has_known_name();
  };
  auto first = std::ranges::find_if(rows, is_dated);
  // A title may hold a date in that column too; the header then comes after it.
  const auto header = std::ranges::find_if(rows, is_header);
  if (header != rows.end() && header > first && std::count_if(first, header, is_dated) <= 3) {
    first = std::find_if(header, rows.end(), is_dated);
  }
  const auto dated = std::count_if(first, rows.end(), is_dated);
  const auto all = std::count_if(first, rows.end(), [](const Row& row) { return row.may_be_data(); });
  if (dated == 0 || 2 * dated < all) return std::nullopt;
  return first - rows.begin();
}

/// The first row that has numbers where the rows of the usual width have them.
std::optional<size_t> first_numeric_row(const std::vector<Row>& rows) {
  std::map<size_t, size_t> weights;
  for (const Row& row : rows) {
    if (row.may_be_data()) weights[row.cells.size()] += row.values;
  }
  if (weights.empty()) return std::nullopt;
  const size_t width = heaviest(weights);
  std::vector<size_t> numbers(width);
  for (const Row& row : rows) {
    for (size_t i = 0; i < width && row.cells.size() == width && !row.is_comment; ++i) {
      numbers[i] += is_number(row.cells[i]) ? 1 : 0;
    }
  }
  const size_t most = std::ranges::max(numbers);
  const auto is_data = [&](const Row& row) {
    int balance = 0;
    for (size_t i = 0; i < width; ++i) {
      if (2 * numbers[i] <= most) continue;
      const bool is_value = is_number(row.at(i));
      if (!is_value && role_named(row.at(i)) != Role::unknown) return false;
      balance += is_value ? 1 : is_missing_word(row.at(i)) ? 0 : -1;
    }
    return row.may_be_data() && balance >= 0 && row.filled >= 2;
  };
  const auto header = std::ranges::find_if(rows, [&](const Row& row) {
    return !row.is_comment && row.filled == width && row.values == 0 && row.has_known_name();
  });
  // The row under a full header is data even if it is faulty, and titles above it are not.
  auto first = std::find_if(header == rows.end() ? rows.begin() : header + 1, rows.end(),
                            [&](const Row& row) { return header == rows.end() ? is_data(row) : row.may_be_data(); });
  if (header != rows.end() && std::count_if(rows.begin(), header, is_data) > 3) first = std::ranges::find_if(rows, is_data);
  if (first == rows.end()) return std::nullopt;
  return first - rows.begin();
}

bool is_unit_row(const Row& row) {
  return std::ranges::any_of(row.cells, [](std::string_view cell) {
    const bool is_bracketed = cell.starts_with('(') || cell.starts_with('[');
    return is_bracketed || (parse_rain_unit(cell) && cell != "MM") || cell.starts_with("\u00B0");
  });
}

/// The header among the rows above the data: the last with a known name, else the last of all.
std::optional<size_t> find_header(std::span<const Row> above, const Row& data, char delimiter) {
  const auto fits = [&](const Row& row) {
    if (row.cells.size() < 2 || std::ranges::any_of(row.cells, is_date)) return false;
    const bool is_as_wide = row.cells.size() <= data.cells.size() + 1 && row.cells.size() + 1 >= data.cells.size();
    if (row.is_comment) return is_as_wide && row.has_known_name();
    if (row.filled == 1 && !row.cells[0].empty()) return false;
    return delimiter != ' ' || row.cells.size() == data.cells.size() || row.has_known_name();
  };
  // Rows such as "Latitude,46.2,46.3" may stand between the header and the data.
  const auto names_a_time = [](const Row& row) {
    return std::ranges::any_of(row.cells, [](std::string_view cell) {
      return role_named(cell) >= Role::date && role_named(cell) <= Role::day;
    });
  };
  const auto rank = [&](const Row& row) {
    const bool is_full = row.cells.size() + 1 >= data.cells.size();
    return (!row.has_known_name() ? 0 : names_a_time(row) ? 4 : 2) * (is_full ? 2 : 1) + (is_unit_row(row) ? 0 : 1);
  };
  constexpr size_t kFarthest = 8;
  std::optional<size_t> best;
  for (size_t i = above.size(); i-- > 0 && above.size() - i <= kFarthest;) {
    if (!fits(above[i])) {
      if (!above[i].is_comment && above[i].filled > 0 && best) break;
      continue;
    }
    const bool is_better = !best || rank(above[i]) > rank(above[*best]) ||
                           (rank(above[i]) == rank(above[*best]) && above[*best].values > above[i].values);
    if (is_better) best = i;
  }
  return best;
}

/// Names split at blanks may be more or fewer than the columns.
void fit_names_to_blanks(std::vector<std::string>& names, const Row& data, const Sheet& sheet, int64_t line) {
  for (size_t i = 1; i < names.size() && names.size() > data.cells.size();) {
    const bool is_open = names[i - 1].find_last_of("([") + 1 > names[i - 1].find_last_of(")]") + 1;
    const bool belongs = is_open || names[i].starts_with('(') || names[i].starts_with('[') ||
                         i >= data.cells.size();
    if (!belongs || (i >= data.cells.size() && data.cells.size() != 2 && !is_open && is_letter(names[i][0]))) {
      ++i;
      continue;
    }
    names[i - 1] += " " + names[i];
    names.erase(names.begin() + static_cast<ptrdiff_t>(i));
  }
  const auto clock = std::ranges::find_if(data.cells, is_clock) - data.cells.begin();
  if (names.size() + 1 == data.cells.size() && clock <= std::ssize(names)) names.insert(names.begin() + clock, "time");
  if (names.size() > data.cells.size() + 1) {
    sheet.file.fail(line, fmt::format("has {} names for {} columns; put quotes round names with blanks",
                                      names.size(), data.cells.size()));
  }
}

/// Refuses a row under the header that holds values but is neither data nor about the stations.
void check_skipped(const Row& row, const Sheet& sheet) {
  if (row.is_comment || row.values == 0 || row.has_known_name() || role_named(row.cells[0]) != Role::unknown) return;
  sheet.file.fail(row.line, fmt::format("{} holds values but no date that ombros can read; write "
                                        "dates as 2024-01-31, or put # before the row", in_quotes(row.text)));
}

void read_header(Sheet& sheet, std::span<const Row> above, const Row& data) {
  const std::optional<size_t> found = find_header(above, data, sheet.delimiter);
  for (size_t i = 0; i < above.size(); ++i) {
    if (i != found && (!found || i < *found || above[i].is_comment)) sheet.preamble.emplace_back(above[i].text);
  }
  if (!found) {
    if (!above.empty() && above.back().cells.size() == data.cells.size() && is_digit(above.back().text[0])) {
      check_skipped(above.back(), sheet);
    }
    sheet.names.resize(data.cells.size());
    return;
  }
  const Row& header = above[*found];
  sheet.header = header.text;
  for (const std::string_view cell : header.cells) sheet.names.push_back(cell_text(cell));
  if (sheet.delimiter == ' ') fit_names_to_blanks(sheet.names, data, sheet, header.line);
  // R leaves the column of row names out of the header.
  if (sheet.names.size() + 1 == data.cells.size() && data.cells[0] == "1") sheet.names.emplace(sheet.names.begin());
  while (sheet.names.size() > 2 && sheet.names.back().empty() && data.at(sheet.names.size() - 1).empty()) {
    sheet.names.pop_back();
  }
  sheet.units.resize(sheet.names.size());
  for (const Row& row : above.subspan(*found + 1)) {
    check_skipped(row, sheet);
    if (row.is_comment || row.values > 0) continue;
    // Between blanks, the columns without a unit leave no cell.
    const size_t shift = sheet.delimiter == ' ' && row.cells.size() < sheet.width() ? sheet.width() - row.cells.size() : 0;
    for (size_t i = shift; i < sheet.width(); ++i) {
      if (!row.at(i - shift).empty()) sheet.units[i] += "(" + cell_text(row.at(i - shift)) + ")";
    }
  }
  // Under a row of stations, the header may repeat one quantity.
  const size_t last = sheet.width() - 1;
  if (*found > 0 && last > 1 && sheet.names[last] == sheet.names[last - 1] && !above[*found - 1].at(last).empty()) {
    const std::string quantity = sheet.names[last];
    for (size_t i = 0; i <= last; ++i) {
      if (sheet.names[i] != quantity) continue;
      sheet.units[i] += "(" + quantity + ")";
      sheet.names[i] = cell_text(above[*found - 1].at(i));
    }
  }
}

std::string delimiter_text(char delimiter) {
  switch (delimiter) {
    case ',': return "comma";
    case ';': return "semicolon";
    case '\t': return "tab";
    case '|': return "bar";
    default: return "blank";
  }
}

}  // namespace

Sheet open_sheet(const SourceFile& file, Source& source, Dated dated, size_t most_bytes) {
  TableText table = read_table_text(file, source, most_bytes);
  Sheet sheet{file, std::make_unique<const std::string>(std::move(table.text)), table.format, table.delimiter};
  if (sheet.delimiter == 0) {
    sheet.delimiter = find_delimiter(*sheet.text);
    sheet.format = delimiter_text(sheet.delimiter) + "-separated " + sheet.format;
  }
  const std::vector<Row> rows = head_rows(sheet, table.first_line);
  std::optional<size_t> first = dated == Dated::maybe ? first_dated_row(rows) : std::nullopt;
  if (!first) first = first_numeric_row(rows);
  if (!first) {
    file.fail(fmt::format("has no rows of data in two or more columns; it needs {}",
                          dated == Dated::maybe ? "dates and values, as in 2024-01-31,0.4"
                                                : "a header and rows of numbers under it"));
  }
  const Row& data = rows[*first];
  read_header(sheet, std::span(rows).first(*first), data);
  sheet.units.resize(sheet.width());
  for (size_t i = 0; i < sheet.width(); ++i) {
    const bool is_nameless = sheet.names[i].empty();
    // In a header, a column without a name holds row numbers or nothing.
    sheet.roles.push_back(is_nameless && !sheet.header.empty() ? Role::remark : role_named(sheet.names[i]));
    if (is_nameless) sheet.names[i] = fmt::format("column{}", i + 1);
  }
  sheet.body = {data.text.data(), sheet.text->data() + sheet.text->size()};
  sheet.body_line = data.line;
  for (const Row& row : std::span(rows).subspan(*first)) {
    if (!row.may_be_data() || row.text == sheet.header || sheet.sample.size() * sheet.width() > kMostSampleCells) continue;
    sheet.sample.push_back(row.cells);
    sheet.sample.back().resize(sheet.width());
  }
  return sheet;
}

}  // namespace ombros

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

#include "io/source/intervals.hpp"
#include "io/source/words.hpp"
#include "io/tables/tables.hpp"

namespace ombros {
namespace {

using Rows = std::vector<std::vector<std::string>>;

Rows read_rows(const SourceFile& file) {
  std::ifstream stream(file.path);
  Rows rows;
  for (std::string line; std::getline(stream, line);) {
    if (rows.empty() && line.starts_with('#')) continue;
    auto& row = rows.emplace_back(1);
    for (const char c : line) {
      if (c == ',') row.emplace_back();
      if (c != ',' && c != '\r') row.back() += c;
    }
    if (row.size() != rows[0].size()) file.fail(std::ssize(rows), "has the wrong number of cells");
  }
  if (rows.size() < 2) file.fail("has no rows of data");
  return rows;
}

std::optional<double> parse(const std::string& cell) {
  double value = kUnknown;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  if (!cell.empty() && (error != std::errc() || *end != 0)) return std::nullopt;
  return value;
}

double number(const SourceFile& file, size_t row, const std::string& cell) {
  if (!parse(cell)) file.fail(static_cast<int64_t>(row) + 1, in_quotes(cell) + " is not a number");
  return *parse(cell);
}

SeriesTable read_table(Source& source, bool is_rain) {
  const SourceFile& file = source.only_file();
  const Rows rows = read_rows(file);
  std::vector<Seconds> stamps;
  for (int64_t i = 1; i < std::ssize(rows); ++i) {
    const auto stamp = parse_iso(rows[i][0]);
    if (!stamp) file.fail(i + 1, in_quotes(rows[i][0]) + " is not a date");
    if (i > 1 && stamp->instant <= stamps.back()) file.fail(i + 1, "repeats a date; keep one");
    stamps.push_back(stamp->instant);
  }
  const Intervals found = find_intervals(stamps, source, file);
  if (found.stray || found.step == 0) file.fail("has uneven times");
  SeriesTable table{
      {stamps[0] - found.lead, found.step, (stamps.back() - stamps[0]) / found.step + 1}};
  std::vector<std::string> wanted(rows[0].begin() + 1, rows[0].end());
  if (const Setting* key = source.use("column")) wanted = key->texts();
  for (const std::string& name : wanted) {
    const size_t c = std::ranges::find(rows[0], name) - rows[0].begin();
    if (c == rows[0].size())
      file.fail("has no column " + in_quotes(name) + "; " + suggestion(name, rows[0]));
    Series series{name, std::vector<float>(table.time.count, kMissing)};
    const bool is_words = !is_rain && std::any_of(rows.begin() + 1, rows.end(),
                                                  [&](const auto& row) { return !parse(row[c]); });
    for (size_t i = 1; i < rows.size(); ++i) {
      float& value = series.values[(stamps[i - 1] - stamps[0]) / found.step];
      if (rows[i][c].empty()) continue;
      if (is_words) {
        const size_t at = std::ranges::find(series.labels, rows[i][c]) - series.labels.begin();
        if (at == series.labels.size()) series.labels.push_back(rows[i][c]);
        value = static_cast<float>(at);
        continue;
      }
      value = static_cast<float>(number(file, i, rows[i][c]));
      if (is_rain && value < 0) file.fail(static_cast<int64_t>(i) + 1, "rain cannot be negative");
    }
    table.columns.push_back(std::move(series));
  }
  if (const Setting* key = source.use("step")) {
    const TimeAxis axis = summed_axis(table.time, *key);
    const int64_t parts = axis.step / found.step;
    table = table.on({axis.start, found.step, axis.count * parts});
    for (Series& series : table.columns) {
      std::vector<double> sums(axis.count);
      for (int64_t i = 0; i < table.time.count; ++i) sums[i / parts] += series.values[i];
      series.values.assign(sums.begin(), sums.end());
    }
    table.time = axis;
  }
  return table;
}

}  // namespace

SeriesTable read_gauges(Source& source) { return read_table(source, true); }
SeriesTable read_series(Source& source) { return read_table(source, false); }

Stations read_stations(Source& source, bool /*with_rain*/) {
  const SourceFile& file = source.only_file();
  const Rows rows = read_rows(file);
  Stations stations;
  for (size_t i = 1; i < rows.size(); ++i) {
    const auto get = [&](const char* name) {
      const size_t c = std::ranges::find(rows[0], name) - rows[0].begin();
      return c < rows[0].size() ? number(file, i, rows[i][c]) : kUnknown;
    };
    stations.push_back(
        {rows[i][0], get("x"), get("y"), get("elevation"), get("lon"), get("lat"), get("rain_mm")});
  }
  return stations;
}

NumberTable read_numbers(Source& source) {
  const Rows rows = read_rows(source.only_file());
  NumberTable table;
  for (size_t i = 1; i < rows.size(); ++i) {
    for (size_t c = 0; c < rows[0].size(); ++c) {
      table[folded(rows[0][c])].push_back(number(source.only_file(), i, rows[i][c]));
    }
  }
  return table;
}

TableKind guess_table_kind(Source& source) {
  const Rows rows = read_rows(source.only_file());
  if (parse_iso(rows[1][0])) return TableKind::gauges;
  return rows[0][0] == "id" ? TableKind::stations : TableKind::numbers;
}

}  // namespace ombros

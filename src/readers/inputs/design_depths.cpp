#include "readers/inputs/design_depths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/value_reader.hpp"
#include "schema/design_table.hpp"

namespace ombros {
namespace {

constexpr const char* kMinuteColumns = "durationmin durationminutes minutes";
constexpr const char* kHourColumns = "durationh durationhours hours";

size_t design_column(const Sheet& sheet, const char* wanted, const std::string& plain_names) {
  const auto found = std::ranges::find_if(sheet.names, [&](const std::string& name) {
    return is_among(plain_name(name), plain_names);
  });
  if (found == sheet.names.end()) {
    sheet.file.fail(fmt::format(
        "has no column '{}'; a table of design depths has the header duration,years,depth_mm and "
        "rows such as 1h,10,28.5",
        wanted));
  }
  return found - sheet.names.begin();
}

Seconds design_duration(const Sheet& sheet, size_t column, std::string_view cell, int64_t line) {
  std::string text = folded(trimmed(cell));
  std::ranges::replace(text, ',', '.');
  const std::string name = plain_name(sheet.names[column]);
  const char* unit = is_among(name, kMinuteColumns) ? "min"
                     : is_among(name, kHourColumns) ? "h"
                                                    : "";
  std::optional<Seconds> duration = parse_duration(text);
  if (!duration) duration = parse_duration(text + unit);
  if (!duration) {
    sheet.file.fail(line,
                    fmt::format("{} is no duration; write it with its unit, as in 5min, 1h or "
                                "1d, or call the column duration_min",
                                in_quotes(cell)));
  }
  return *duration;
}

void demand_rising_depths(const DesignTable& table, const SourceFile& file) {
  const auto text = [](const DesignDepth& row) {
    return fmt::format("{:g} mm over {} in {:g} years", row.depth_mm, duration_text(row.duration),
                       row.years);
  };
  for (auto a = table.rows.begin(); a != table.rows.end(); ++a) {
    for (auto b = a + 1; b != table.rows.end(); ++b) {
      if (b->years != a->years && b->duration != a->duration) continue;
      if (b->years == a->years && b->duration == a->duration) {
        file.fail(fmt::format("has both {} and {}; keep one", text(*a), text(*b)));
      }
      // Fits for single durations may cross a little; intensities fall by far more.
      if (b->depth_mm >= 0.9 * a->depth_mm) continue;
      file.fail(fmt::format(
          "has {}, but only {}; give depths in mm, not intensities, and check the order of the "
          "columns",
          text(*a), text(*b)));
    }
  }
}

}  // namespace

NumberTable read_design_depths(Source& source) {
  constexpr size_t kMostRows = 10'000;
  const Sheet sheet = open_sheet(source.only_file(), source, Dated::no);
  source.note("format: " + sheet.format);
  const size_t duration = design_column(
      sheet, kDesignDuration, fmt::format("duration {} {}", kMinuteColumns, kHourColumns));
  const size_t years = design_column(sheet, kDesignYears, "years returnperiod returnperiodyears");
  const size_t depth = design_column(sheet, kDesignDepth, "depthmm depth");
  NumberTable columns;
  ValueReader values(sheet, no_provider(), source, false);
  for (BodyRows rows(sheet); rows.next();) {
    rows.check_width(source);
    const Cells& cells = rows.cells();
    columns[kDesignDuration].push_back(
        static_cast<double>(design_duration(sheet, duration, cells[duration], rows.line())));
    for (const auto& [name, column] : {std::pair(kDesignYears, years), {kDesignDepth, depth}}) {
      const double value = values.exact(cells[column], rows.line()).value_or(0);
      if (!(value > 0) || std::isinf(value)) {
        sheet.file.fail(rows.line(), fmt::format("has {} under {}; write a number above 0",
                                                 in_quotes(cells[column]), name));
      }
      columns[name].push_back(value);
    }
  }
  values.finish();
  if (columns.empty() || columns[kDesignDepth].size() > kMostRows) {
    sheet.file.fail(fmt::format("must have 1 to {}", count_text(kMostRows, "row")));
  }
  demand_rising_depths(DesignTable::of(columns), sheet.file);
  return columns;
}

bool holds_design_depths(Source& source) {
  const Sheet sheet = open_sheet(source.only_file(), source, Dated::no);
  const std::optional<size_t> column = sheet.find(kDesignDuration);
  return column && !sheet.mostly(*column, is_number);
}

NumberTable with_minutes(NumberTable design_depths) {
  auto column = design_depths.extract(kDesignDuration);
  column.key() = "duration_min";
  for (double& duration : column.mapped()) duration /= kMinute;
  design_depths.insert(std::move(column));
  return design_depths;
}

}  // namespace ombros

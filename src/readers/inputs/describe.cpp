#include "readers/inputs/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/inputs/summary.hpp"

namespace ombros {
namespace {

using Json = nlohmann::ordered_json;

constexpr size_t kMostNotes = 12;
constexpr size_t kMostListed = 12;

/// A description that grows by lines for people and by keys for programs.
struct Report {
  std::vector<std::string> lines;
  Json json;

  Report(const char* kind, const Source& source) : lines(source.notes()), json{{"kind", kind}} {
    lines.resize(std::min(lines.size(), kMostNotes));
    if (source.files().size() > 1)
      lines.insert(lines.begin(), count_text(std::ssize(source.files()), "file"));
    json["notes"] = lines;
  }

  template <typename... Arguments>
  void say(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    lines.push_back(fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  void add_crs(const Crs& crs) {
    say("projection: {}", crs.is_empty() ? "not stated" : crs.name);
    json["crs"] = crs.is_empty() ? Json() : Json(crs.name);
  }

  void add_grid(const Grid& grid, int64_t steps, const Crs& crs) {
    say("grid: {}", grid.text());
    json["shape"] = {steps, grid.ny, grid.nx};
    json["grid"] = {{"x0", grid.x0},
                    {"y0", grid.y0},
                    {"dx", grid.dx},
                    {"dy", grid.dy},
                    {"in_degrees", grid.in_degrees}};
    add_crs(crs);
  }

  /// `first` and `last` are the starts of those steps.
  void add_period(const TimeAxis& time, int64_t first, int64_t last) {
    const int64_t count = last - first + 1;
    say("period: {}, {} of {}", slice_text(time, {first, count}), count_text(count, "step"),
        duration_text(time.step));
    json["first"] = step_text(time, first);
    json["last"] = step_text(time, last);
    json["end"] = time_text(time.end_of(last));
    json["step_seconds"] = time.step;
  }

  void add_plot(const TimeAxis& time, const std::vector<std::span<const float>>& series) {
    for (std::string& line : text_plot(time, series)) lines.push_back(std::move(line));
  }

  [[nodiscard]] Description finish() const {
    return {lines, json.dump(-1, ' ', false, Json::error_handler_t::replace)};
  }
};

/// With the digits that a float has, so that 61.2 is not shown as 61.20000076.
double tidy(double value) { return std::stod(fmt::format("{:.7g}", value)); }

std::string share_text(int64_t part, int64_t whole) {
  return fmt::format("{} ({:.1f} %)", count_text(part),
                     100 * static_cast<double>(part) / static_cast<double>(whole));
}

/// The summaries of all columns, and one of them together whose places are still steps.
struct TableSummary {
  std::vector<Summary> columns;
  Summary all{.largest = -HUGE_VALF, .first = INT64_MAX};
  size_t largest_column = 0;

  explicit TableSummary(std::vector<Summary> summaries) : columns(std::move(summaries)) {
    for (const Summary& one : columns) {
      if (one.values == 0) continue;
      all.values += one.values;
      all.total += one.total;
      all.gaps += one.gaps;
      all.first = std::min(all.first, one.first);
      all.last = std::max(all.last, one.last);
      if (one.longest_gap.count > all.longest_gap.count) all.longest_gap = one.longest_gap;
      if (one.largest <= all.largest) continue;
      all.largest = one.largest;
      all.largest_at = one.largest_at;
      largest_column = &one - columns.data();
    }
  }

  void add_extent(const TimeAxis& time, Report& report) const {
    report.add_period(time, all.first, all.last);
    const int64_t cells = (all.last - all.first + 1) * std::ssize(columns);
    report.json["values"] = all.values;
    report.json["missing"] = cells - all.values;
    if (cells == all.values) return report.say("gaps: none");
    report.say("gaps: {} of the values are missing{}", share_text(cells - all.values, cells),
               all.gaps > 0 ? ", the longest run " + slice_text(time, all.longest_gap) : "");
  }
};

bool spans_a_year(const TimeAxis& time, int64_t steps) {
  return static_cast<double>(steps) * static_cast<double>(time.step) >= 0.9 * kYearSeconds;
}

void list_gauges(const SeriesTable& table, const TableSummary& summary, bool by_year,
                 Report& report) {
  size_t width = 5;
  for (const Series& gauge : table.columns)
    width = std::clamp(gauge.name.size(), width, size_t{24});
  const bool is_listed = table.columns.size() > 1;
  if (is_listed)
    report.say("{:<{}} {:>10} {:>9} {:>8}", "gauge", width, "values",
               by_year ? "mm a year" : "total mm", "largest");
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const Summary& one = summary.columns[i];
    const bool is_empty = one.values == 0;
    report.json["gauges"].push_back({{"id", table.columns[i].name},
                                     {"values", one.values},
                                     {"total_mm", tidy(one.total)},
                                     {"max_mm", is_empty ? Json() : Json(tidy(one.largest))}});
    if (!is_listed || i >= kMostListed) continue;
    report.say("{:<{}} {:>10} {:>9} {:>8}", table.columns[i].name, width, count_text(one.values),
               is_empty ? "-"
                        : fmt::format("{:.{}f}", by_year ? one.annual(table.time.step) : one.total,
                                      by_year ? 0 : 1),
               is_empty ? "-" : fmt::format("{:.1f}", one.largest));
  }
  if (table.columns.size() > kMostListed)
    report.say("and {} more (--json lists all)", table.columns.size() - kMostListed);
}

void add_range(const char* name, const Stations& stations, double Station::*member,
               Report& report) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Station& station : stations) {
    low = std::fmin(low, station.*member);
    high = std::fmax(high, station.*member);
  }
  if (low <= high) report.say("{}: {:.8g} to {:.8g}", name, low, high);
}

}  // namespace

Description describe_gauges(const SeriesTable& table, const std::vector<Summary>& summaries,
                            const Source& source) {
  Report report("gauges", source);
  const TableSummary summary(summaries);
  const Summary& all = summary.all;
  const TimeAxis& time = table.time;
  report.json["stations"] = table.names();
  if (all.values == 0) return report.finish();
  const bool is_network = table.columns.size() > 1;
  report.say("gauge{}", is_network ? fmt::format("s: {}", table.columns.size())
                                   : ": " + table.columns[0].name);
  summary.add_extent(time, report);
  const bool by_year = spans_a_year(time, all.last - all.first + 1);
  if (by_year) {
    report.say("mean annual total: {:.0f} mm{}", all.annual(time.step),
               10 * all.values < 8 * (all.last - all.first + 1) * std::ssize(table.columns)
                   ? ", if the gaps were like the rest"
                   : "");
    report.json["mean_annual_mm"] = tidy(all.annual(time.step));
  } else {
    report.say(
        "total: {:.1f} mm{}",
        all.total / static_cast<double>(std::ranges::count_if(summary.columns, &Summary::values)),
        is_network ? " a gauge" : "");
  }
  report.say("largest: {:.6g} mm {}{}", all.largest, when_text(time, all.largest_at),
             is_network ? " at " + table.columns[summary.largest_column].name : "");
  report.json["total_mm"] = std::round(all.total * 1e4) / 1e4;
  report.json["max_mm"] = tidy(all.largest);
  report.json["max_at"] = step_text(time, all.largest_at);
  list_gauges(table, summary, by_year, report);
  const TimeAxis::Slice filled{all.first, all.last - all.first + 1};
  std::vector<std::span<const float>> series;
  series.reserve(table.columns.size());
  for (const Series& gauge : table.columns)
    series.push_back(std::span(gauge.values).subspan(filled.first, filled.count));
  report.add_plot(time.cut(filled), series);
  return report.finish();
}

Description describe_series(const SeriesTable& table, const Source& source) {
  Report report("series", source);
  const TableSummary summary(summarise(table));
  report.json["columns"] = table.names();
  summary.add_extent(table.time, report);
  for (size_t i = 0; i < std::min(table.columns.size(), 2 * kMostListed); ++i) {
    const Series& column = table.columns[i];
    const Summary& one = summary.columns[i];
    if (one.values == 0) {
      report.say("{}: no values", column.name);
    } else if (!column.labels.empty()) {
      report.say("{}: the words {}", column.name, list_text(column.labels));
    } else {
      report.say("{}: {:.6g} to {:.6g}, mean {:.5g}", column.name, one.smallest, one.largest,
                 one.mean());
    }
  }
  return report.finish();
}

Description describe_stations(const Stations& stations, const Crs& crs, const Source& source) {
  Report report("stations", source);
  std::vector<std::string> names;
  for (const Station& one : stations) {
    names.push_back(one.id);
    report.json["positions"].push_back({{"id", one.id},
                                        {"x", one.x},
                                        {"y", one.y},
                                        {"lon", one.lon_deg},
                                        {"lat", one.lat_deg},
                                        {"elevation", one.elevation_m},
                                        {"rain_mm", one.rain_mm}});
  }
  report.json["stations"] = names;
  report.say("{}: {}", count_text(std::ssize(stations), "station"), list_text(names));
  report.add_crs(crs);
  add_range("x", stations, &Station::x, report);
  add_range("y", stations, &Station::y, report);
  add_range("longitude", stations, &Station::lon_deg, report);
  add_range("latitude", stations, &Station::lat_deg, report);
  add_range("elevation, m", stations, &Station::elevation_m, report);
  add_range("rain, mm", stations, &Station::rain_mm, report);
  return report.finish();
}

Description describe_numbers(const NumberTable& table, const Source& source) {
  Report report("numbers", source);
  report.json["columns"] = table;
  for (const auto& [name, values] : table) {
    const Summary summary = summarise(std::vector<float>(values.begin(), values.end()));
    report.say("{}: {}{}", name, count_text(summary.values, "value"),
               summary.values > 0
                   ? fmt::format(" from {:.6g} to {:.6g}", summary.smallest, summary.largest)
                   : "");
  }
  return report.finish();
}

Description describe_catchments(const Catchments& catchments, const Crs& crs,
                                const Source& source) {
  Report report("catchments", source);
  std::vector<std::string> names;
  for (const Catchment& one : catchments) {
    report.json["catchments"].push_back(one.id);
    names.push_back(is_geographic(crs) ? one.id
                                       : fmt::format("{} ({:.4g} km2)", one.id, one.area() / 1e6));
  }
  report.say("{}: {}", count_text(std::ssize(names), "catchment"), list_text(names));
  report.add_crs(crs);
  return report.finish();
}

Description describe_field(const Field& field, const Crs& crs, const Source& source) {
  Report report("field", source);
  report.add_grid(field.grid, 1, crs);
  const Summary summary = summarise(field.values);
  const int64_t missing = field.grid.cells() - summary.values;
  report.say("missing: {} of the cells", share_text(missing, field.grid.cells()));
  report.json["missing"] = missing;
  report.json["mean"] = summary.mean();
  report.json["max"] = tidy(summary.largest);
  if (summary.values > 0)
    report.say("values: {:.6g} to {:.6g}, mean {:.5g}", summary.smallest, summary.largest,
               summary.mean());
  return report.finish();
}

Description describe_stack(const GridStack& stack, const StackSummary& summary, const Crs& crs,
                           bool as_rate, const Source& source) {
  Report report("grids", source);
  const TimeAxis& time = stack.time();
  report.add_grid(stack.grid(), time.count, crs);
  if (time.step > 0 && (time.count > 1 || time.start != 0)) {
    report.add_period(time, 0, time.count - 1);
    const int64_t absent = (time.span().end - time.start) / time.step - time.count;
    if (absent > 0) report.say("gaps: {} between them have no field", count_text(absent, "step"));
  } else {
    report.say("period: one field{}",
               time.start != 0 ? ", at " + time_text(time.start) : " that names no time");
  }
  const Summary& all = summary.all;
  const int64_t cells = stack.grid().cells() * time.count;
  const double factor = as_rate ? static_cast<double>(kHour) / static_cast<double>(time.step) : 1;
  const char* unit = as_rate ? "mm/h" : "mm";
  report.say("missing: {} of the values", share_text(cells - all.values, cells));
  report.json["units"] = unit;
  report.json["missing"] = cells - all.values;
  report.json["mean"] = all.mean() * factor;
  report.json["max"] = tidy(all.largest * factor);
  report.json["values"] = all.values;
  report.json["total_mm"] = std::round(all.total * 1e4) / 1e4;
  report.json["max_mm"] = tidy(all.largest);
  if (all.values == 0) return report.finish();
  const std::string when = time.count > 1 ? " " + when_text(time, all.largest_at) : "";
  report.say("mean: {:.4g} {}; largest: {:.6g} {}{}", all.mean() * factor, unit,
             all.largest * factor, unit, when);
  if (as_rate)
    report.say("a run takes the depth of its {}, {:.4g} times the rate", duration_text(time.step),
               1 / factor);
  if (covers_a_year(time)) {
    report.say("mean annual total: {:.0f} mm", all.annual(time.step));
    report.json["mean_annual_mm"] = tidy(all.annual(time.step));
  }
  report.add_plot(time, {summary.means});
  return report.finish();
}

}  // namespace ombros

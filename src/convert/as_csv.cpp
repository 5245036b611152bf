#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "convert/convert.hpp"
#include "core/grid_stack.hpp"
#include "core/text.hpp"
#include "export/names.hpp"
#include "export/text_file.hpp"
#include "readers/tables/column_names.hpp"
#include "readers/tables/tables.hpp"

namespace ombros {
namespace {

namespace fs = std::filesystem;
using exports::TextFile;

/// As in an export, and also quoted where the readers would see a comment or another delimiter.
std::string csv_cell(const std::string& text) {
  const std::string cell = exports::csv_cell(text);
  const bool misleads = text.find_first_of("#%|") != std::string::npos || text.starts_with("//");
  return misleads && !cell.starts_with('"') ? '"' + cell + '"' : cell;
}

std::string csv_number(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

/// A day by its date and any other step by its end, or else each by its start and end.
struct CsvTimes {
  TimeAxis time;
  bool gives_both = false;

  [[nodiscard]] bool are_dates() const { return time.step == kDay && time.start % kDay == 0; }
  [[nodiscard]] const char* header() const {
    return gives_both ? "start,end" : are_dates() ? "date" : "time";
  }
  [[nodiscard]] std::string cells(int64_t step) const {
    if (gives_both)
      return fmt::format("{}Z,{}Z", time_text(time.start_of(step)), time_text(time.end_of(step)));
    return are_dates() ? date_text(time.start_of(step)) : time_text(time.end_of(step)) + "Z";
  }
};

/// Spacing shows the step of several rows, unless times at midnight would pass for dates.
CsvTimes csv_times(const TimeAxis& time) {
  const bool is_clear = time.step == kDay
                            ? time.count > 1 || time.start % kDay == 0
                            : time.step < kDay && time.count > 1 && time.is_consecutive();
  return {time, !is_clear};
}

void write_wide(const SeriesTable& table, const fs::path& file) {
  const CsvTimes times = csv_times(table.time);
  TextFile text(file);
  text << times.header();
  for (const Series& column : table.columns) text << ',' << csv_cell(column.name);
  for (int64_t step = 0; step < table.time.count; ++step) {
    text << '\n' << times.cells(step);
    for (const Series& column : table.columns) {
      const float value = column.values[step];
      text << ',';
      column.labels.empty() || std::isnan(value)
          ? text << value
          : text << csv_cell(column.labels[static_cast<size_t>(value)]);
    }
  }
  text << '\n';
  text.close();
}

void write_long(const SeriesTable& table, const fs::path& file) {
  const CsvTimes times = csv_times(table.time);
  TextFile text(file);
  text << times.header() << ",station,rain_mm\n";
  for (const Series& gauge : table.columns) {
    const std::string name = csv_cell(gauge.name);
    for (int64_t step = 0; step < table.time.count; ++step)
      text << times.cells(step) << ',' << name << ',' << gauge.values[step] << '\n';
  }
  text.close();
}

bool reads_back_as(const SeriesTable& table, const fs::path& file) {
  const auto is_same = [](const Series& a, const Series& b) {
    return a.name == b.name && std::ranges::equal(a.values, b.values, [](float x, float y) {
             return x == y || (std::isnan(x) && std::isnan(y));
           });
  };
  try {
    Warnings ignored;
    Source source(Setting::scalar(file.string()), {}, ignored);
    if (guess_table_kind(source) != TableKind::gauges) return false;
    const SeriesTable again = read_gauges(source);
    return again.time == table.time && std::ranges::equal(again.columns, table.columns, is_same);
  } catch (const InputError&) {
    return false;
  }
}

/// A column a gauge, unless their names would then mislead, as "Wind River" or "Rain (in)" do.
void write_gauges(SeriesTable table, const fs::path& file, Warnings& warnings) {
  std::string& first = table.columns[0].name;
  if (table.columns.size() == 1 && unit_named(first).value_or(RainUnit{}) != RainUnit{})
    first = "rain_mm";
  for (const auto write : {write_wide, write_long}) {
    fs::remove(file);
    write(table, file);
    if (reads_back_as(table, file)) return;
  }
  warnings.add(
      "the output does not read back the same without keys; look at it with `ombros info`");
}

/// A column a cell, named by its centre, row by row from the south-west.
void write_cells(const GridStack& stack, const fs::path& file, const std::string& label) {
  constexpr int64_t kMostCellColumns = 99'000;
  const Grid& grid = stack.grid();
  if (grid.cells() > kMostCellColumns || stack.time().step == 0) {
    throw InputError(
        fmt::format("{}: has {}, and CSV takes steps in time on up to {}; write .nc, or set a "
                    "`window` or an `interval`",
                    label, count_text(grid.cells(), "cell"), count_text(kMostCellColumns)));
  }
  const CsvTimes times = csv_times(stack.time());
  TextFile text(file);
  text << times.header();
  for (int64_t cell = 0; cell < grid.cells(); ++cell)
    text << fmt::format(",x={:.10g} y={:.10g}", grid.x(cell % grid.nx), grid.y(cell / grid.nx));
  for (int64_t step = 0; step < stack.time().count; ++step) {
    text << '\n' << times.cells(step);
    const GridStack::SharedField field = stack.field(step);
    for (const float value : *field) text << ',' << value;
  }
  text << '\n';
  text.close();
}

void write_stations(const Stations& stations, const fs::path& file) {
  std::vector<std::pair<const char*, double Station::*>> columns{
      {"x", &Station::x},
      {"y", &Station::y},
      {"lon", &Station::lon_deg},
      {"lat", &Station::lat_deg},
      {"elevation", &Station::elevation_m},
      {"rain_mm", &Station::rain_mm}};
  std::erase_if(columns, [&](const auto& column) {
    return std::ranges::all_of(stations,
                               [&](const Station& one) { return std::isnan(one.*column.second); });
  });
  TextFile text(file);
  text << "id";
  for (const auto& column : columns) text << ',' << column.first;
  for (const Station& station : stations) {
    text << '\n' << csv_cell(station.id);
    for (const auto& column : columns) text << ',' << csv_number(station.*column.second);
  }
  text << '\n';
  text.close();
}

void write_heights(const Field& field, const fs::path& file) {
  const Grid& grid = field.grid;
  TextFile text(file);
  text << (grid.in_degrees ? "lon,lat,elevation\n" : "x,y,elevation\n");
  for (int64_t cell = 0; cell < grid.cells(); ++cell)
    text << fmt::format("{:.12g},{:.12g},", grid.x(cell % grid.nx), grid.y(cell / grid.nx))
         << field.values[cell] << '\n';
  text.close();
}

void write_numbers(const NumberTable& table, const fs::path& file) {
  TextFile text(file);
  for (size_t row = 0; row <= table.begin()->second.size(); ++row) {
    for (const auto& [name, values] : table)
      text << (name == table.begin()->first ? "" : ",")
           << (row == 0 ? csv_cell(name) : csv_number(values[row - 1]));
    text << '\n';
  }
  text.close();
}

}  // namespace

void write_input_as_csv(const LoneInput& lone, const fs::path& file, Warnings& warnings) {
  const auto& data = lone.input.data;
  if (lone.input.stack) return write_cells(*lone.input.stack, file, lone.input.label);
  if (lone.kind == InputKind::gauges)
    return write_gauges(std::get<SeriesTable>(data), file, warnings);
  if (const auto* table = std::get_if<SeriesTable>(&data)) return write_wide(*table, file);
  if (const auto* stations = std::get_if<Stations>(&data)) return write_stations(*stations, file);
  if (const auto* field = std::get_if<Field>(&data)) return write_heights(*field, file);
  write_numbers(std::get<NumberTable>(data), file);
}

}  // namespace ombros

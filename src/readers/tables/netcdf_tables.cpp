#include "readers/tables/netcdf_tables.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>

#include "core/text.hpp"
#include "readers/grids/formats.hpp"
#include "readers/grids/packing.hpp"
#include "readers/grids/rain_stack.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

constexpr size_t kBlockValues = 4'000'000;

bool is_text(const NcItem& item) { return item.type() == NC_CHAR || item.type() == NC_STRING; }

/// Without the length of its texts.
std::vector<int> dimensions_of(const NcItem& item) {
  std::vector<int> dimensions = item.dimensions();
  if (item.type() == NC_CHAR && !dimensions.empty()) dimensions.pop_back();
  return dimensions;
}

std::optional<NcItem> time_variable(const NcFile& file) {
  std::optional<NcItem> found;
  for (const NcItem& item : file.root().variables()) {
    if (item.dimensions().size() != 1 || item.text("units").find(" since ") == std::string::npos)
      continue;
    if (!found || item.name() == item.dimension_name(item.dimensions()[0])) found = item;
  }
  return found;
}

/// Whether a variable has a value for each place along a dimension, and nothing else.
bool lies_along(const NcItem& item, int dimension) {
  const std::vector<int> dimensions = dimensions_of(item);
  const std::vector<size_t> shape = item.shape();
  for (size_t i = 0; i < dimensions.size(); ++i) {
    if (dimensions[i] != dimension && shape[i] != 1) return false;
  }
  return item.type() <= NC_STRING && std::ranges::count(dimensions, dimension) == 1;
}

/// The numbers that vary in time, other than the time's own.
std::vector<NcItem> series_in(const NcFile& file, const NcItem& time) {
  std::vector<NcItem> all = file.root().variables();
  std::erase_if(all, [&](const NcItem& item) {
    return std::ranges::count(item.dimensions(), time.dimensions()[0]) != 1 ||
           item.type() == NC_CHAR || item.type() >= NC_STRING ||
           item.name().starts_with(time.name()) || item.name() == time.text("bounds") ||
           !item.text("instance_dimension").empty();
  });
  return all;
}

bool is_rain_series(const NcItem& item) {
  return role_named(item.name()) == Role::rain || names_rain(item.text("standard_name"));
}

std::vector<std::string> cells_of(const NcFile& file, const NcItem& item) {
  std::vector<std::string> cells;
  if (is_text(item)) {
    for (const std::string& text : file.read_texts(item)) cells.push_back(cell_text(text));
    return cells;
  }
  const Packing packing(item);
  const std::vector<size_t> shape = item.shape();
  const bool is_exact =
      item.type() != NC_FLOAT && packing.scale == 1 && packing.offset == 0 && packing.wrap == 0;
  for (const double stored : file.read(item, std::vector<size_t>(shape.size()), shape)) {
    const float value = packing.unpack(stored);
    cells.push_back(std::isnan(value) ? ""
                    : is_exact        ? fmt::format("{}", stored)
                                      : fmt::format("{}", value));
  }
  return cells;
}

/// 2 for the variable that CF marks as naming the stations, 1 for one that is called so, else 0.
int naming_rank(const NcItem& item) {
  if (!item.text("cf_role").empty()) return 2;
  const Role role = role_named(item.name());
  const std::vector<int> along = dimensions_of(item);
  const bool is_coordinate = along.size() == 1 && item.name() == item.dimension_name(along[0]);
  return role == Role::id || role == Role::name || (is_coordinate && is_text(item)) ? 1 : 0;
}

/// Empty where nothing names them. `dimension` is -1 for one station.
std::vector<std::string> station_names(const NcFile& file, int dimension, int time_dimension) {
  std::optional<NcItem> best;
  for (const NcItem& item : file.root().variables()) {
    const std::vector<int> along = dimensions_of(item);
    const bool fits = dimension >= 0
                          ? lies_along(item, dimension)
                          : along.empty() || (along.size() == 1 && along[0] != time_dimension &&
                                              item.shape()[0] == 1);
    if (fits && naming_rank(item) > (best ? naming_rank(*best) : 0)) best = item;
  }
  return best ? cells_of(file, *best) : std::vector<std::string>{};
}

NcItem chosen_series(const NcFile& file, const NcItem& time, Source& source) {
  std::vector<NcItem> all = series_in(file, time);
  std::vector<std::string> names(all.size());
  std::ranges::transform(all, names.begin(), &NcItem::name);
  if (const Setting* key = source.use("variable"))
    return *file.root().find_variable(key->choice(names));
  if (all.size() > 1) std::erase_if(all, std::not_fn(is_rain_series));
  // OpenSense gives the rate beside the amount, and ECMWF the parts beside the whole.
  const auto whole = std::ranges::find_if(
      all, [](const NcItem& item) { return is_among(item.name(), "rainfall_amount tp"); });
  if (whole != all.end()) return *whole;
  if (all.size() != 1)
    file.source().fail(fmt::format("needs one series of rain among [{}]; choose it with `variable`",
                                   list_text(names)));
  return all[0];
}

RainUnit series_unit(const NcItem& item, const SourceFile& file, Source& source) {
  const std::string units = item.text("units");
  const std::optional<RainUnit> unit = chosen_unit(source, parse_rain_unit(units));
  if (!unit && !units.empty()) {
    file.fail(fmt::format("gives {} in {}, which is no unit of rain; set `units` or `variable`",
                          in_quotes(item.name()), in_quotes(units)));
  }
  if (!unit)
    source.warn(source.label(),
                "states no unit and is read as mm; set `units` to confirm or change that");
  source.note(fmt::format("format: NetCDF series, variable {}, unit: {}", in_quotes(item.name()),
                          unit.value_or(RainUnit{}).text()));
  return unit.value_or(RainUnit{});
}

/// A record with the times of a file, and no column yet.
Record timed_record(const NcFile& file, const NcItem& time, const SourceFile& named,
                    Source& source) {
  const RasterTimes times = cf_times(file, file.root(), time, given_calendar(source));
  Record record{
      .file = &named, .stamps = times.stamps, .has_clock = true, .usual_stamp = times.usual_stamp};
  for (const Span& span : times.spans) {
    record.stamps.push_back(span.start);
    record.usual_stamp = StampAt::start;
    record.interval = times.spans[0].end - times.spans[0].start;
    if (span.end - span.start == record.interval) continue;
    named.fail(fmt::format("has a value for {} and another for {}; all must be equally long",
                           span_text(span), span_text(times.spans[0])));
  }
  if (!times.model_calendar.empty())
    source.warn(source.label(),
                fmt::format("has a {} calendar; the real days that it lacks are gaps",
                            times.model_calendar));
  record.lines.assign(record.stamps.size(), 0);
  return record;
}

/// A series for each place along the dimension at `station_at`, which is past the last for none.
std::vector<Series> read_station_series(const NcFile& file, const NcItem& item, size_t time_at,
                                        size_t station_at, Source& source) {
  const std::vector<size_t> shape = item.shape();
  const size_t steps = shape[time_at];
  const size_t stations = station_at < shape.size() ? shape[station_at] : 1;
  if (static_cast<double>(steps) * static_cast<double>(stations) > 2e9)
    file.source().fail("has more than 2 billion values; split it");
  const Setting* key = source.use("missing");
  std::vector<float> missing{-999, -9999};
  for (const double code : key != nullptr ? key->numbers() : std::vector<double>{})
    missing.push_back(static_cast<float>(code));
  const Packing packing(item);
  std::vector<Series> columns(stations, {"", std::vector<float>(steps)});
  std::vector<size_t> start(shape.size());
  std::vector<size_t> count = shape;
  // Blocks along the slower dimension, in which the file is most likely chunked too.
  const size_t slow = std::min(time_at, station_at);
  const size_t fast_size = slow == time_at ? stations : steps;
  for (; start[slow] < shape[slow]; start[slow] += count[slow]) {
    count[slow] = std::min(shape[slow] - start[slow], 1 + kBlockValues / fast_size);
    const std::vector<double> stored = file.read(item, start, count);
    for (size_t i = 0; i < stored.size(); ++i) {
      const size_t outer = start[slow] + i / fast_size;
      float value = packing.unpack(stored[i]);
      if (std::ranges::count(missing, value) > 0) value = kMissing;
      if (value < -1e-3F)
        file.source().fail(fmt::format(
            "holds {0}, and rain cannot be negative; if that marks a gap, set `missing: {0}`",
            value));
      (slow == time_at ? columns[i % fast_size].values[outer]
                       : columns[outer].values[i % fast_size]) = value < 0 ? 0 : value;
    }
  }
  return columns;
}

/// In CF's ragged layouts all stations share one dimension. The rows of each station, and the
/// dimension of the stations; no rows for any other layout.
std::pair<std::vector<std::vector<uint32_t>>, int> ragged_rows(const NcFile& file, size_t count) {
  std::vector<std::vector<uint32_t>> rows;
  for (const NcItem& item : file.root().variables()) {
    int dimension = -1;
    if (!item.text("sample_dimension").empty() && item.dimensions().size() == 1) {
      uint32_t row = 0;
      for (const double size : file.read(item)) {
        rows.emplace_back();
        while (static_cast<double>(rows.back().size()) < size && row < count)
          rows.back().push_back(row++);
      }
      return {rows, item.dimensions()[0]};
    }
    if (nc_inq_dimid(item.group, item.text("instance_dimension").c_str(), &dimension) != NC_NOERR)
      continue;
    const std::vector<double> stations = file.read(item);
    for (uint32_t row = 0; row < std::min(count, stations.size()); ++row) {
      if (!(stations[row] >= 0) || stations[row] >= kMostColumns) continue;
      rows.resize(std::max(rows.size(), static_cast<size_t>(stations[row]) + 1));
      rows[static_cast<size_t>(stations[row])].push_back(row);
    }
    return {rows, dimension};
  }
  return {rows, -1};
}

void keep_wanted_gauges(std::vector<Record>& records, const std::vector<std::string>& names,
                        Source& source) {
  const Setting* key = source.has("gauge") ? source.use("gauge") : source.use("column");
  if (key == nullptr) return;
  const std::vector<std::string> wanted = key->texts();
  for (const std::string& name : wanted) {
    if (source.files().size() == 1 && std::ranges::count(names, name) == 0)
      key->fail(fmt::format("names {}, which is not in {}; {}", in_quotes(name), source.label(),
                            suggestion(name, names)));
  }
  for (Record& record : records) {
    std::erase_if(record.columns,
                  [&](const Series& one) { return std::ranges::count(wanted, one.name) == 0; });
    record.units.resize(record.columns.size());
  }
  std::erase_if(records, [](const Record& record) { return record.columns.empty(); });
}

/// The dimension that most variables lie along, other than that of the time.
int commonest_dimension(const NcFile& file, const std::optional<NcItem>& time) {
  std::map<int, int> counts;
  for (const NcItem& item : file.root().variables()) {
    const std::vector<int> along = dimensions_of(item);
    if (along.size() == 1 && (!time || along[0] != time->dimensions()[0])) ++counts[along[0]];
  }
  if (counts.empty())
    file.source().fail("has neither a grid, nor series, nor a table; check the path");
  return std::ranges::max_element(counts, {}, &std::pair<const int, int>::second)->first;
}

std::string tab_separated(const std::vector<std::vector<std::string>>& columns) {
  std::string text;
  for (size_t row = 0; row < columns.at(0).size(); ++row) {
    for (const std::vector<std::string>& column : columns)
      text.append(row < column.size() ? column[row] : "").append("\t");
    text.back() = '\n';
  }
  return text;
}

}  // namespace

bool has_rain_series(const SourceFile& file) {
  const NcFile opened(file);
  const std::optional<NcItem> time = time_variable(opened);
  if (!time) return false;
  const std::vector<NcItem> all = series_in(opened, *time);
  return std::ranges::any_of(all, is_rain_series) ||
         (all.size() == 1 && role_named(all[0].name()) != Role::weather &&
          parse_rain_unit(all[0].text("units")));
}

std::vector<Record> read_netcdf_gauges(const SourceFile& file, Source& source) {
  const NcFile opened(file);
  const std::optional<NcItem> time = time_variable(opened);
  if (!time || time->shape()[0] == 0)
    file.fail("has no times, in units such as 'hours since 2000-01-01'; check the file");
  const NcItem item = chosen_series(opened, *time, source);
  const std::vector<int> dimensions = item.dimensions();
  const size_t time_at = std::ranges::find(dimensions, time->dimensions()[0]) - dimensions.begin();
  size_t station_at = dimensions.size();
  for (size_t i = 0; i < dimensions.size(); ++i) {
    if (i == time_at || item.shape()[i] == 1) continue;
    if (station_at < i || item.shape()[i] == 0) {
      file.fail(fmt::format(
          "{} has {} layers along {}, beside its times and stations; cut one out, as `ncks -d` "
          "does",
          in_quotes(item.name()), item.shape()[i], in_quotes(item.dimension_name(dimensions[i]))));
    }
    station_at = i;
  }
  Record all = timed_record(opened, *time, file, source);
  all.columns = read_station_series(opened, item, time_at, station_at, source);
  all.units.assign(all.columns.size(), series_unit(item, file, source));
  all.is_ecmwf = item.name() == "tp" && item.text("units") == "m" && all.interval == 0;
  const bool has_stations = station_at < dimensions.size();
  const auto [ragged, ragged_dimension] = ragged_rows(opened, has_stations ? 0 : all.stamps.size());
  std::vector<std::string> names = station_names(
      opened, has_stations ? dimensions[station_at] : ragged_dimension, dimensions[time_at]);
  const size_t count = std::max(all.columns.size(), ragged.size());
  all.is_nameless = count == 1 && names.empty();
  if (all.is_nameless) names = {item.name()};
  while (names.size() < count) names.push_back(std::to_string(names.size() + 1));
  for (size_t i = 0; i < all.columns.size(); ++i) all.columns[i].name = names[i];
  std::vector<Record> records;
  for (size_t i = 0; i < ragged.size() && !has_stations; ++i) {
    keep_rows(records.emplace_back(all), ragged[i]);
    records.back().columns[0].name = names[i];
  }
  if (records.empty()) records.push_back(std::move(all));
  keep_wanted_gauges(records, names, source);
  return records;
}

TableText netcdf_as_text(const SourceFile& file, Source& source, bool is_dated) {
  const NcFile opened(file);
  const std::optional<NcItem> time = time_variable(opened);
  TableText table{.format = "NetCDF table", .delimiter = '\t', .first_line = 0};
  std::vector<std::vector<std::string>> columns;
  const auto add = [&](std::string name, const std::string& units, std::vector<std::string> cells) {
    cells.insert(cells.begin(), std::move(name));
    columns.push_back(std::move(cells));
    table.units.push_back(units.empty() ? "" : "(" + units + ")");
  };
  const bool is_in_time = is_dated && time;
  if (is_in_time) {
    const Record times = timed_record(opened, *time, file, source);
    std::array<std::vector<std::string>, 2> cells;
    for (const Seconds stamp : times.stamps) {
      cells[0].push_back(time_text(stamp));
      cells[1].push_back(time_text(stamp + times.interval));
    }
    add(times.interval > 0 ? "start time" : "time", "", std::move(cells[0]));
    if (times.interval > 0) add("end time", "", std::move(cells[1]));
  }
  const int dimension = is_in_time ? time->dimensions()[0] : commonest_dimension(opened, time);
  for (const NcItem& item : opened.root().variables()) {
    if (!lies_along(item, dimension) || (time && item.variable == time->variable) ||
        item.name() == "expver")
      continue;
    const std::string own = item.text("column_name");  // where it is no name that NetCDF allows
    const bool names_rows =
        !is_in_time && naming_rank(item) > 0 && role_named(item.name()) == Role::unknown;
    add(names_rows ? "id" : cell_text(own.empty() ? item.name() : own), item.text("units"),
        cells_of(opened, item));
  }
  if (is_in_time &&
      columns.size() == (table.units.size() > 1 && columns[1][0] == "end time" ? 2U : 1U))
    file.fail("has no series at one place; cut one station or cell out, as `ncks -d` does");
  table.text = tab_separated(columns);
  return table;
}

SeriesTable read_cell_as_gauge(Source& source) {
  const std::shared_ptr<GridStack> stack = open_rain_stack(source, {}).stack;
  const TimeAxis& time = stack->time();
  if (stack->grid().cells() > 1) {
    source.fail(
        fmt::format("is a grid, of {}, and this input takes a table; to read one cell as a gauge, "
                    "set `cell: [x, y]`",
                    stack->grid().text()));
  }
  if (time.step == 0) source.fail("is one field that names no time, and no series; check the path");
  SeriesTable table{TimeAxis::covering(time.span(), time.step)};
  if (table.time.count > 20'000'000 + 100 * time.count)
    source.fail("has fields too far apart in time for one series; check their times");
  table.columns = {{"cell", std::vector<float>(table.time.count, kMissing)}};
  for (int64_t i = 0; i < time.count; ++i) {
    const std::optional<int64_t> step = table.time.find(time.start_of(i));
    if (!step)
      source.fail(fmt::format("has a field at {}, which is off the steps of the others",
                              time_text(time.start_of(i))));
    table.columns[0].values[*step] = stack->field(i)->front();
  }
  return table;
}

}  // namespace ombros

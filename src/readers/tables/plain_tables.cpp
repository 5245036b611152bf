// The tables that have no time: stations and numbers.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "readers/source/formats.hpp"
#include "readers/tables/column_units.hpp"
#include "readers/tables/netcdf_tables.hpp"
#include "readers/tables/tables.hpp"
#include "readers/tables/value_reader.hpp"

namespace ombros {
namespace {

constexpr double kMetresPerFoot = 0.3048;
constexpr size_t kEnoughToGuess = 4'000'000;  // bytes

struct StationColumns {
  std::optional<size_t> id;
  std::optional<size_t> x;
  std::optional<size_t> y;
  std::optional<size_t> longitude;
  std::optional<size_t> latitude;
  std::optional<size_t> elevation;
  std::optional<size_t> rain;
};

bool has_positions(const Sheet& sheet) {
  return (sheet.find(Role::x) && sheet.find(Role::y)) ||
         (sheet.find(Role::longitude) && sheet.find(Role::latitude));
}

StationColumns station_columns(const Sheet& sheet, Source& source, bool with_rain) {
  if (!has_positions(sheet)) {
    sheet.file.fail(
        sheet.header.empty()
            ? "has no header; put id,x,y or id,lon,lat above its columns"
            : fmt::format("has the columns [{}]; a station table needs x and y, or lon and lat",
                          list_text(sheet.names)));
  }
  StationColumns columns{sheet.find(Role::id),       sheet.find(Role::x),
                         sheet.find(Role::y),        sheet.find(Role::longitude),
                         sheet.find(Role::latitude), sheet.find(Role::elevation)};
  if (!columns.id) columns.id = sheet.find(Role::name);
  if (!columns.id && sheet.roles[0] == Role::unknown) columns.id = 0;
  if (const Setting* key = source.use("column")) {
    const std::optional<size_t> column = named_column(sheet, key->text());
    if (!column)
      key->fail(fmt::format("is no column of {}; {}", sheet.file.label,
                            suggestion(key->value, sheet.names)));
    (with_rain ? columns.rain : columns.id) = column;
  }
  if (with_rain && !columns.rain) {
    if (std::ranges::count(sheet.roles, Role::rain) != 1) {
      sheet.file.fail(fmt::format(
          "needs one column of rain, such as rain_mm, among [{}]; name it with `column`",
          list_text(sheet.names)));
    }
    columns.rain = sheet.find(Role::rain);
  }
  return columns;
}

/// The metres in the unit that a column's header names.
double metres_in(const Sheet& sheet, std::optional<size_t> column) {
  if (!column) return 1;
  for (const std::string& word : words_of(sheet.names[*column] + " " + sheet.units[*column])) {
    if (word == "km") return 1000;
    if (is_among(word, "ft feet")) return kMetresPerFoot;
  }
  return 1;
}

/// Reads 46°14'14"N, 46:14:14, 46.237 N or 7.1W.
std::optional<double> parse_degrees(std::string_view cell) {
  std::string text = folded(cell_text(cell));
  const size_t letter = text.find_first_of("nsew");
  const bool is_negative = text.starts_with('-') || (letter != std::string::npos &&
                                                     (text[letter] == 's' || text[letter] == 'w'));
  if (std::ranges::count_if(text, is_letter) > 1 ||
      (letter == std::string::npos && std::ranges::any_of(text, is_letter)))
    return std::nullopt;
  std::ranges::replace_if(
      text, [](char c) { return !is_digit(c) && c != '.' && c != ','; }, ' ');
  RowCursor parts(text, ' ', 1);
  if (!parts.next() || parts.is_empty() || parts.cells().size() > 3) return std::nullopt;
  double degrees = 0;
  double unit = 1;
  for (const std::string_view part : parts.cells()) {
    const std::optional<double> value = NumberReader().read(part);
    if (!value || (unit < 1 && *value > 60)) return std::nullopt;
    degrees += *value * unit;
    unit /= 60;
  }
  return is_negative ? -degrees : degrees;
}

/// A row of text or a total under the data.
bool is_footer(const Cells& cells) {
  return std::ranges::none_of(cells, is_number)
             ? std::ranges::count_if(cells, [](auto cell) { return !cell.empty(); }) == 1 &&
                   cells[0].find(' ') != std::string_view::npos
             : is_among(plain_name(cells[0]), "total totals sum mean average");
}

Station read_station(const Sheet& sheet, const StationColumns& columns, const BodyRows& rows,
                     ValueReader& values) {
  const Cells& cells = rows.cells();
  const auto number = [&](std::optional<size_t> column) {
    return column ? values.number(cells[*column], *column, rows.line()) : kUnknown;
  };
  // -999 is a place like any other in a local system.
  const auto metres = [&](std::optional<size_t> column) {
    return column ? values.exact(cells[*column], rows.line()).value_or(number(column)) : kUnknown;
  };
  // Degrees are never thousands, so their marks need no settling.
  const auto degrees = [&](std::optional<size_t> column) {
    if (!column || is_missing_word(cells[*column])) return kUnknown;
    std::optional<double> value = NumberReader().read(cells[*column]);
    if (!value) value = parse_degrees(cells[*column]);
    return value && *value > -999 ? *value : number(column);
  };
  Station station{columns.id ? cell_text(cells[*columns.id]) : "",
                  metres(columns.x),
                  metres(columns.y),
                  number(columns.elevation),
                  degrees(columns.longitude),
                  degrees(columns.latitude)};
  if (std::abs(station.lat_deg) > 90 || std::abs(station.lon_deg) > 360) {
    sheet.file.fail(
        rows.line(),
        fmt::format("longitude {} and latitude {} are not on Earth; check that they are not "
                    "swapped, and call metres x and y",
                    station.lon_deg, station.lat_deg));
  }
  if (std::isnan(station.x + station.y) && std::isnan(station.lon_deg + station.lat_deg)) {
    sheet.file.fail(rows.line(),
                    fmt::format("the station {} has no position; give it x and y, or lon and lat",
                                in_quotes(station.id)));
  }
  if (columns.id && station.id.empty())
    sheet.file.fail(rows.line(), "the station has no name; give it one");
  return station;
}

void add_stations(const SourceFile& file, Source& source, bool with_rain, Stations& stations,
                  std::map<std::string, int64_t>& lines) {
  const Sheet sheet = open_sheet(file, source, Dated::no);
  const StationColumns columns = station_columns(sheet, source, with_rain);
  source.note("format: " + sheet.format);
  source.note(columns.id ? "names from the column " + in_quotes(sheet.names[*columns.id])
                         : "numbered from 1");
  const RainUnit unit =
      with_rain ? ColumnUnits(sheet, no_provider(), source).of(*columns.rain) : RainUnit{};
  const Setting* interval = unit.is_rate() ? source.use("interval") : nullptr;
  if (unit.is_rate() && interval == nullptr) {
    file.fail(fmt::format("holds a rate ({}) but not the time for which it lasted; set `interval`",
                          unit.text()));
  }
  const double to_mm = unit.to_mm(interval != nullptr ? interval->duration() : 0);
  const std::array metres{metres_in(sheet, columns.x), metres_in(sheet, columns.y),
                          metres_in(sheet, columns.elevation)};
  ValueReader values(sheet, no_provider(), source, with_rain);
  for (BodyRows rows(sheet); rows.next();) {
    if (is_footer(rows.cells())) continue;
    rows.check_width(source);
    Station station = read_station(sheet, columns, rows, values);
    if (!columns.id) station.id = std::to_string(stations.size() + 1);
    station.x *= metres[0];
    station.y *= metres[1];
    station.elevation_m *= metres[2];
    if (with_rain) {
      const std::string_view cell = rows.cells()[*columns.rain];
      const float rain = values.rain(cell, *columns.rain, unit, rows.line());
      // With all the digits that were written, where it is a plain number.
      station.rain_mm = (rain > 0 ? values.exact(cell, rows.line()).value_or(rain) : rain) * to_mm;
    }
    if (const auto [first, is_new] = lines.try_emplace(station.id, rows.line()); !is_new) {
      file.fail(rows.line(),
                fmt::format("the station {} is repeated from line {}; keep one, or rename it",
                            in_quotes(station.id), first->second));
    }
    stations.push_back(std::move(station));
  }
  values.finish();
}

bool is_a_row_a_place(const Sheet& sheet) {
  const size_t column = sheet.find(Role::y).value_or(sheet.find(Role::latitude).value_or(0));
  std::set<std::string_view> places;
  for (const Cells& row : sheet.sample) places.insert(row[column]);
  return 4 * places.size() > 3 * sheet.sample.size();
}

}  // namespace

Stations read_stations(Source& source, bool with_rain) {
  Stations stations;
  std::map<std::string, int64_t> lines;
  for (const SourceFile& file : source.files())
    add_stations(file, source, with_rain, stations, lines);
  if (stations.empty()) source.fail("lists no station; add a row for each");
  return stations;
}

NumberTable read_numbers(Source& source) {
  const Sheet sheet = open_sheet(source.only_file(), source, Dated::no);
  if (sheet.header.empty()) sheet.file.fail("has no header; name its columns in the first row");
  source.note("format: " + sheet.format);
  NumberTable table;
  std::vector<std::pair<size_t, std::vector<double>*>> columns;
  for (size_t i = 0; i < sheet.width(); ++i) {
    if (sheet.roles[i] == Role::remark) continue;
    const auto [place, is_new] = table.try_emplace(folded(sheet.names[i]));
    if (!is_new)
      sheet.file.fail(
          fmt::format("has two columns named {}; rename one", in_quotes(sheet.names[i])));
    columns.emplace_back(i, &place->second);
  }
  ValueReader values(sheet, no_provider(), source, false);
  for (BodyRows rows(sheet); rows.next();) {
    if (is_footer(rows.cells()) || std::ranges::all_of(rows.cells(), is_missing_word)) continue;
    rows.check_width(source);
    for (const auto& [column, numbers] : columns) {
      const std::string_view cell = rows.cells()[column];
      const int month = sheet.roles[column] == Role::month ? month_named(cell) : 0;
      numbers->push_back(month > 0 ? month : values.number(cell, column, rows.line()));
    }
  }
  values.finish();
  return table;
}

TableKind guess_table_kind(Source& source) {
  if (source.files().size() > 1 || source.has("stations")) return TableKind::gauges;
  const SourceFile& file = source.files().front();
  if (format_of(file.head(kHeadBytes)) == Format::netcdf &&
      (source.has("variable") || has_rain_series(file)))
    return TableKind::gauges;
  const Sheet sheet = open_sheet(file, source, Dated::maybe, kEnoughToGuess);
  const TimeColumns time = find_time_columns(sheet);
  const bool has_rain = sheet.find(Role::rain).has_value();
  const bool has_months = sheet.find(Role::year) && !month_slots(sheet).empty();
  if (has_months || !find_provider(sheet).rain.empty()) return TableKind::gauges;
  if (has_positions(sheet) && (!time.has_dates() || (!has_rain && is_a_row_a_place(sheet)))) {
    return has_rain ? TableKind::station_totals : TableKind::stations;
  }
  if (!time.has_dates())
    return has_rain || sheet.header.empty() || !month_slots(sheet).empty() || sheet.find(Role::date)
               ? TableKind::gauges
               : TableKind::numbers;
  const bool asks_for_rain = source.has("units") || source.has("column");
  // Among more columns than these and their times, u and v are gauges.
  const bool is_motion = sheet.width() <= 4 && sheet.find("u") && sheet.find("v");
  return !asks_for_rain && (is_motion || holds_weather(sheet, time)) ? TableKind::series
                                                                     : TableKind::gauges;
}

}  // namespace ombros

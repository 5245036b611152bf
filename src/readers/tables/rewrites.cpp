// Layouts that are no plain table become one here, so that one reader serves them all.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "readers/source/dates.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/header.hpp"
#include "readers/tables/numbers.hpp"
#include "readers/tables/text.hpp"

namespace ombros {
namespace {

using Rewritten = std::optional<TableText>;

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

/// Editors drop the blanks at the end of a line.
std::string_view field(std::string_view line, size_t first, size_t count) {
  return first < line.size() ? trimmed(line.substr(first, count)) : "";
}

bool are_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

/// A line a month and element, with flags as NOAA's CSV has them.
Rewritten from_ghcn_daily(std::string_view text, const SourceFile& file, Source& /*source*/) {
  constexpr size_t kHead = 21;   // station 11, year 4, month 2, element 4
  constexpr size_t kOneDay = 8;  // value 5, and flags of measurement, quality and source
  constexpr size_t kLine = kHead + 31 * kOneDay;
  const std::string_view first = trimmed(text.substr(0, text.find('\n')));
  if (first.size() < kLine - 3 || first.size() > kLine || !is_letter(first[0]) ||
      !are_digits(first.substr(11, 6)) || !is_letter(first[17]) ||
      first.find_first_of(",;\t") != std::string_view::npos) {
    return std::nullopt;
  }
  TableText table{"GHCN ID;YEAR;MONTH;ELEMENT", "fixed-width text", ';', 0};
  for (int day = 1; day <= 31; ++day) table.text += fmt::format(";VALUE{0};VALUE{0} FLAGS", day);
  for (int64_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    table.text += '\n';
    if (trimmed(line).empty()) continue;
    if (line.size() < kLine - 3) {
      file.fail(number,
                "is cut short, for a GHCN-Daily line has 269 characters; fetch the file again");
    }
    if (!is_among(line.substr(17, 4), "PRCP TMIN TMAX TAVG")) continue;
    table.text += fmt::format("{};{};{};{}", line.substr(0, 11), line.substr(11, 4),
                              line.substr(15, 2), line.substr(17, 4));
    for (size_t at = kHead; at < kLine; at += kOneDay) {
      table.text.append(";").append(line.substr(at, 5)).append(";");
      table.text.append(field(line, at + 5, 1)).append(",").append(field(line, at + 6, 1));
    }
  }
  table.text += '\n';
  return table;
}

/// Where a line of NOAA's DSI-3240 has its parts, and each of its hours theirs.
struct HourlyPlaces {
  size_t station, year, month, day, first_hour, hour_width, value, flag, quality;
};

/// A line a wet day, packed or spaced, becomes a row an hour as Climate Data Online has it.
Rewritten from_noaa_hourly(std::string_view text, const SourceFile& file, Source& /*source*/) {
  const std::string_view first = text.substr(0, text.find('\n'));
  HourlyPlaces at{3, 17, 21, 25, 30, 12, 4, 10, 11};
  const bool is_packed = first.starts_with("HPD") && field(first, 11, 4) == "HPCP";
  if (!is_packed) {
    const size_t year = first.find("YEAR MO DA TIME HOUR01 F F");
    if (!first.starts_with("COOPID") || year == std::string_view::npos) return std::nullopt;
    at = {0, year, year + 5, year + 8, year + 11, 16, 5, 12, 14};
  }
  TableText table{"STATION;DATE;HPCP (0.01 in);Measurement Flag;Quality Flag\n", "DSI-3240 text",
                  ';'};
  for (int64_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    if (trimmed(line).empty() || line.starts_with("COOPID") || line.starts_with("--")) continue;
    const std::string day = fmt::format("{}-{}-{}", field(line, at.year, 4),
                                        field(line, at.month, 2), field(line, at.day, 2));
    bool is_whole = parse_iso(day).has_value() && line.size() > at.first_hour;
    for (size_t i = at.first_hour; is_whole && !field(line, i, at.hour_width).empty();
         i += at.hour_width) {
      const std::string_view time = field(line, i, 4);
      const std::string_view value = field(line, i + at.value, 6);
      is_whole = time.size() == 4 && are_digits(time) && value.size() >= 5 && are_digits(value);
      if (!is_whole || time == "2500") continue;  // the day's total
      table.text +=
          fmt::format("{};{} {}:{};{};{};{}\n", field(line, at.station, 6), day, time.substr(0, 2),
                      time.substr(2), value.ends_with("99999") ? "" : value,
                      field(line, i + at.flag, 1), field(line, i + at.quality, 1));
    }
    if (!is_whole)
      file.fail(number, "is no whole line of NOAA's hourly data; fetch the file again");
  }
  return table;
}

/// The line with a tab at each of some places, which count characters. A cell that spills over to
/// the left of its column stays whole.
std::string cut_at(std::string_view line, const std::vector<size_t>& places) {
  std::string cells;
  size_t next = 0;
  size_t place = 0;
  for (const char c : line) {
    if ((c & 0xC0) != 0x80 && next < places.size() && place++ == places[next]) {
      cells.insert(is_blank(c) ? cells.size() : cells.find_last_of(" \t") + 1, 1, '\t');
      ++next;
    }
    cells += c;
  }
  return cells.append(places.size() - next, '\t');
}

/// Fixed columns, which a row of dashes under the header marks.
Rewritten from_ruled_columns(std::string_view text, const SourceFile& /*file*/,
                             Source& /*source*/) {
  std::string_view rest = text;
  std::string_view header;
  std::string_view ruler;
  const auto is_ruler = [](std::string_view line) {
    return line.find("- -") != std::string_view::npos &&
           line.find("---") != std::string_view::npos &&
           line.find_first_not_of("- ") == std::string_view::npos;
  };
  for (int i = 0; i < 100 && !rest.empty() && !is_ruler(ruler); ++i)
    header = std::exchange(ruler, take_line(rest));
  if (!is_ruler(ruler) || header.empty()) return std::nullopt;
  std::vector<size_t> places;
  for (size_t i = ruler.find('-') + 1; i < ruler.size(); ++i) {
    if (ruler[i] == '-' && ruler[i - 1] == ' ') places.push_back(i - 1);
  }
  const auto is_parted = [&](std::string_view line) {
    return line.find('\t') == std::string_view::npos && std::ranges::all_of(places, [&](size_t i) {
             return i >= line.size() || line[i] == ' ';
           });
  };
  if (!is_parted(header) || !is_parted(rest.substr(0, rest.find('\n')))) return std::nullopt;
  TableText table{std::string(text.data(), header.data()), "fixed-width text", '\t'};
  table.text += cut_at(header, places) + "\n\n";
  while (!rest.empty()) {
    const std::string_view line = take_line(rest);
    if (!is_ruler(line) && !trimmed(line).empty()) table.text += cut_at(line, places);
    table.text += '\n';
  }
  return table;
}

/// What a column of the Japan Meteorological Agency holds, by its quantity and the rows under it.
std::string jma_name(std::string_view station, std::string_view quantity, const std::string& detail,
                     size_t column) {
  const auto has = [&](std::string_view word) {
    return quantity.find(word) != std::string_view::npos;
  };
  std::string name;
  if (quantity.starts_with("降水量")) name = fmt::format("{} precipitation (mm)", station);
  if (has("気温") && !has("露点"))
    name = has("最高") ? "tmax (degC)" : has("最低") ? "tmin (degC)" : "temperature (degC)";
  if (!name.empty() && detail.empty()) return name;
  if (!name.empty() && detail == "品質情報")
    return name.substr(0, name.find('(')) + (has("気温") ? "degC" : "mm") + " quality";
  return fmt::format("note {}", column + 1);
}

/// Rows of stations, quantities and details become one row of names. Its times are UTC+9.
Rewritten from_jma(std::string_view text, const SourceFile& /*file*/, Source& /*source*/) {
  const size_t start = text.substr(0, 100'000).find("\n年月日");
  if (start == std::string_view::npos || start == 0) return std::nullopt;
  std::string_view rest = text.substr(text.rfind('\n', start - 1) + 1);
  const auto next_cells = [&] {
    RowCursor row(take_line(rest), ',', 1);
    return row.next() ? row.cells() : Cells{};
  };
  const Cells stations = next_cells();
  const Cells quantities = next_cells();
  if (stations.size() != quantities.size() || !stations[0].empty()) return std::nullopt;
  std::vector<std::string> details(stations.size());
  while (rest.starts_with(',')) {
    const Cells cells = next_cells();
    for (size_t i = 0; i < std::min(cells.size(), details.size()); ++i) details[i] += cells[i];
  }
  TableText table{"JMA time (UTC+9)", "comma-separated Japanese text", ',',
                  std::count(text.data(), rest.data(), '\n')};
  for (size_t i = 1; i < stations.size(); ++i)
    table.text += "," + jma_name(stations[i], quantities[i], details[i], i);
  table.text.append("\n").append(rest);
  return table;
}

/// Values one after another, of which the first has the stamp `start`.
struct BareValues {
  std::string header;
  Stamp start;
  Seconds step = 0;
  char delimiter = ';';
  std::optional<double> missing;

  [[nodiscard]] TableText stamped(std::string_view body, int64_t first_line) const {
    TableText table{header, "text with values alone", delimiter, first_line};
    body = body.substr(0, body.find_last_not_of(" \t\n") + 1);
    for (Seconds stamp = start.instant; !body.empty(); stamp += step) {
      const std::string_view line = take_line(body);
      const bool is_gap = missing && NumberReader().read(trimmed(line)) == missing;
      table.text += fmt::format(
          "{}{}{}\n", step % kDay == 0 && start.is_date ? date_text(stamp) : time_text(stamp),
          delimiter, is_gap || (trimmed(line).empty() && delimiter == ' ') ? "NA" : line);
    }
    return table;
  }
};

/// The Global Sub-Daily Rainfall data set: lines of "label: value", then a value a line.
Rewritten from_labelled_values(std::string_view text, const SourceFile& /*file*/, Source& source) {
  std::map<std::string, std::string> facts;
  int64_t lines = 0;
  for (; lines < 100 && !text.empty() && !is_digit(text[0]) && text[0] != '-'; ++lines) {
    const std::string_view line = take_line(text);
    const size_t colon = line.find(':');
    if (colon == std::string_view::npos) return std::nullopt;
    facts[plain_name(line.substr(0, colon))] = cell_text(line.substr(colon + 1));
  }
  const auto fact = [&](const std::string& label) {
    return facts.contains("new" + label) ? facts["new" + label] : facts[label];
  };
  const std::optional<WrittenDate> date = parse_written_date(fact("startdatetime"));
  std::string length = fact("timestep");
  if (length.ends_with("hr")) length.pop_back();
  const std::optional<Seconds> step = parse_duration(length);
  if (!date || date->is_unordered || !is_valid({date->year, date->month, date->day}) || !step ||
      *step > kDay || !is_number(trimmed(text.substr(0, text.find('\n')))) || source.has("start")) {
    return std::nullopt;
  }
  const BareValues values{
      fmt::format("Time zone: {}\ntime;rain ({})\n", fact("timezone"), fact("units")),
      {start_of({date->year, date->month, date->day}) + date->clock.seconds, !date->has_clock},
      *step,
      ';',
      NumberReader().read(fact("nodatavalue"))};
  return values.stamped(text, lines - 1);
}

/// With the input's `start`: rows of values alone, a day apart or as its `interval` says.
Rewritten from_bare_values(std::string_view text, const SourceFile& file, Source& source) {
  if (!source.has("start")) return std::nullopt;
  std::string_view body = text;
  std::string_view header;
  const auto holds_values = [](std::string_view line) {
    return std::ranges::any_of(line, is_digit) &&
           line.find_first_not_of("0123456789.,;+-eENAa \t") == std::string_view::npos;
  };
  while (!body.empty() && !holds_values(body.substr(0, body.find('\n')))) header = take_line(body);
  const std::string_view first = trimmed(body.substr(0, body.find('\n')));
  // A lone comma under a header without one is a decimal mark.
  const bool has_commas = header.find(',') != std::string_view::npos ||
                          std::ranges::count(first, ',') > 1 ||
                          first.find('.') != std::string_view::npos;
  const size_t mark =
      std::min({first.find(';'), first.find('\t'), has_commas ? first.find(',') : first.size()});
  const char delimiter = mark < first.size()              ? first[mark]
                         : first.find(' ') < first.size() ? ' '
                                                          : ';';
  const auto has_times = [&](std::string_view line) {
    RowCursor row(line, delimiter, 1);
    return row.next() && std::ranges::any_of(row.cells(), [](std::string_view cell) {
             return is_date(cell) ||
                    (role_named(cell) >= Role::date && role_named(cell) <= Role::day);
           });
  };
  if (first.empty() || has_times(first) || has_times(header)) return std::nullopt;
  const Stamp start = source.use("start")->stamp();
  const Setting* interval = source.use("interval");
  if (interval == nullptr && !start.is_date)
    file.fail(
        "has values alone, so the length of its step is not known; set `interval`, as in "
        "`interval: 1h`");
  const std::string titles(text.data(), header.empty() ? body.data() : header.data());
  const BareValues values{
      header.empty() ? titles : fmt::format("{}time{}{}\n", titles, delimiter, header), start,
      interval != nullptr ? interval->duration() : kDay, delimiter};
  return values.stamped(body, 1);
}

}  // namespace

TableText as_delimited(TableText table, const SourceFile& file, Source& source) {
  for (const auto rewrite : {from_ghcn_daily, from_noaa_hourly, from_ruled_columns, from_jma,
                             from_labelled_values, from_bare_values}) {
    if (Rewritten plain = rewrite(table.text, file, source)) return std::move(*plain);
  }
  return table;
}

}  // namespace ombros

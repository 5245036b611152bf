// The fuzz target: gives any bytes to every parser that the project wrote. Each must return a
// sound result or throw an InputError.

#include <archive.h>
#include <archive_entry.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <functional>
#include <stdexcept>

#include "core/yaml/yaml.hpp"
#include "readers/grids/cf_time.hpp"
#include "readers/inputs/inputs.hpp"
#include "readers/source/dates.hpp"
#include "readers/source/formats.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/tables/tables.hpp"

namespace ombros {
namespace {

void demand(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

void attempt(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    demand(*error.what() != 0, "a refusal has a message");
  }
}

void parse_line(const std::string& line) {
  if (const std::optional<Stamp> stamp = parse_iso(line);
      stamp && stamp->instant >= start_of({0})) {
    const std::optional<Stamp> again = parse_iso(time_text(stamp->instant));
    demand(!again || again->instant == stamp->instant, "a time reads back as it was written");
  }
  if (const std::optional<Seconds> length = parse_duration(line)) {
    demand(parse_duration(duration_text(*length)) == length,
           "a duration reads back as it was written");
  }
  if (const std::optional<RainUnit> unit = parse_rain_unit(line)) {
    demand(std::isnormal(unit->to_mm(kHour)), "a unit has a size");
  }
  for (const char* calendar : {"", "noleap", "360_day"}) {
    if (const auto clock = CfClock::parse(line, calendar))
      demand(clock->instant(1000).has_value(), "a clock runs");
  }
  static_cast<void>(time_in_name(line));
}

void parse_as_yaml(const std::string& text) {
  const Setting root = parse_yaml(text, "fuzz.yaml");
  for (const Setting& child : root.children) {
    attempt([&] { static_cast<void>(child.integer()); });
    attempt([&] { static_cast<void>(child.stamp()); });
  }
  static_cast<void>(yaml_text(root));
}

void check_gauges(const SeriesTable& table) {
  demand(table.time.step > 0 && table.time.count > 0, "a table has steps");
  for (const Series& gauge : table.columns) {
    demand(std::ssize(gauge.values) == table.time.count, "a gauge has a value for each step");
    for (const float mm : gauge.values) demand(!(mm < 0) && !std::isinf(mm), "rain is a depth");
  }
}

/// A workbook of the texts between form feeds: its sheet, its strings and its styles. Changing the
/// bytes of a whole .xlsx file would only spoil their checksums.
std::string as_workbook(std::string_view text) {
  std::vector<std::pair<const char*, std::string_view>> parts{
      {"xl/workbook.xml", R"(<sheet name="a" r:id="b"/>)"},
      {"xl/_rels/workbook.xml.rels", R"(<Relationship Id="b" Target="a.xml"/>)"}};
  std::string bytes(text.size() + 4096, '\0');
  for (const char* name : {"xl/a.xml", "xl/sharedStrings.xml", "xl/styles.xml"}) {
    parts.emplace_back(name, text.substr(0, text.find('\f')));
    text.remove_prefix(std::min(text.size(), parts.back().second.size() + 1));
  }
  size_t used = 0;
  archive* const zip = archive_write_new();
  archive_write_set_format_zip(zip);
  archive_write_open_memory(zip, bytes.data(), bytes.size(), &used);
  for (const auto& [name, part] : parts) {
    archive_entry* const entry = archive_entry_new();
    archive_entry_set_pathname(entry, name);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_write_header(zip, entry);
    archive_write_data(zip, part.data(), part.size());
    archive_entry_free(entry);
  }
  archive_write_free(zip);
  return bytes.substr(0, used);
}

/// The text's length picks the keys and the reader, so that one run stays short.
void parse_as_table(const std::string& text) {
  static const int file = memfd_create("table", 0);
  demand(ftruncate(file, 0) == 0 && pwrite(file, text.data(), text.size(), 0) == std::ssize(text),
         "the file is written");
  static const std::vector<Setting> keys =
      parse_yaml(
          "[{}, {}, {}, {units: mm/h}, {step: 1d}, {timezone: Europe/Berlin}, {date_order: ymd}, "
          "{column: 2}, {cumulative: true}, {events: true, step: 1h}, {start: 2001-01-01}, "
          "{day_start: '07:00'}, {kind: weather}, {units: in, flagged: A}, "
          "{dry: [absent, x], decimal: comma}, {interval: 1h, stamp: middle}, {missing: [0, x]}]",
          "keys")
          .children;
  Setting setting = keys[text.size() % keys.size()];
  setting.set("path", Setting::scalar("/proc/self/fd/" + std::to_string(file)));
  Warnings warnings;
  Source source(setting, {}, warnings);
  switch (format_of(text) == Format::other && !setting.find("kind") ? text.size() % 5 : 0) {
    case 0:
      return static_cast<void>(describe_input(setting, warnings));
    case 1:
      return static_cast<void>(read_series(source));
    case 2:
      return text.size() % 2 == 0 ? static_cast<void>(read_stations(source, text.size() % 4 == 0))
                                  : static_cast<void>(read_numbers(source));
    default:
      return check_gauges(read_gauges(source));
  }
}

}  // namespace
}  // namespace ombros

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace ombros;
  const std::string text(reinterpret_cast<const char*>(data), size);
  parse_line(text.substr(0, text.find('\n')));
  attempt([&] { parse_as_yaml(text); });
  // The other binary grids are their libraries' business.
  if (format_of(text) == Format::other || format_of(text) == Format::radolan)
    attempt([&] { parse_as_table(text.starts_with("<row") ? as_workbook(text) : text); });
  return 0;
}

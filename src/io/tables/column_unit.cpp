#include <fmt/core.h>

#include <algorithm>

#include "io/source/words.hpp"
#include "io/tables/layout.hpp"

namespace ombros {
namespace {

/// The unit in a title or comment that speaks of rain or of units.
std::optional<RainUnit> unit_above(const Sheet& sheet, bool is_settled) {
  std::optional<RainUnit> found;
  for (std::string line : sheet.preamble) {
    line.resize(std::min<size_t>(line.size(), 200));
    std::erase(line, '"');
    line.erase(line.find_last_not_of(",;\t .") + 1);
    const std::vector<std::string> words = words_of(line);
    const bool is_about_units = std::ranges::any_of(words, [](const std::string& word) {
      return is_among(word, "unit units einheit unite unites unidad values amounts inches tenths");
    });
    const std::optional<RainUnit> unit = is_about_units || names_rain(line) ? unit_named(line) : std::nullopt;
    if (!unit || unit->mm == 1000) continue;  // metres are a station's height
    if (found && *found != *unit && !is_settled) {
      sheet.file.fail(fmt::format("speaks of both {} and {} above its header; set `units` to that of the rain",
                                  found->text(), unit->text()));
    }
    found = unit;
  }
  return found;
}

std::optional<RainUnit> stated_unit(const Sheet& sheet, size_t column, const Provider* provider, bool is_settled) {
  if (provider != nullptr) return parse_rain_unit(provider->unit);
  for (const Cells& row : sheet.sample) {
    const std::string_view unit = split_unit(row[column]).second;
    if (!unit.empty()) return parse_rain_unit(unit);
  }
  if (const auto unit = unit_named(sheet.names[column] + " " + sheet.units[column])) return unit;
  return unit_named(sheet.names[column]) ? unit_named(sheet.names[column]) : unit_above(sheet, is_settled);
}

/// NOAA's inches have two decimals, its mm one and its tenths none.
std::string_view likely_noaa_unit(const Sheet& sheet, size_t column) {
  size_t decimals = 0;
  for (const Cells& row : sheet.sample) {
    const size_t point = row[column].find('.');
    if (point != std::string_view::npos) decimals = std::max(decimals, row[column].size() - point - 1);
  }
  return decimals == 0 ? "tenths" : decimals == 1 ? "mm" : "inches";
}

}  // namespace

std::pair<std::string_view, std::string_view> split_unit(std::string_view cell) {
  const size_t end = cell.find_first_not_of("0123456789.,- ");
  if (end == 0 || end == std::string_view::npos || cell.size() > 32) return {cell, ""};
  const std::optional<RainUnit> unit = parse_rain_unit(cell.substr(end));
  if (!unit || unit->mm == 1000) return {cell, ""};  // M marks a missing value
  return {trimmed(cell.substr(0, end)), cell.substr(end)};
}

RainUnit column_unit(const Sheet& sheet, size_t column, const Provider* provider, Source& source) {
  const std::optional<RainUnit> stated = stated_unit(sheet, column, provider, source.has("units"));
  if (const std::optional<RainUnit> unit = chosen_unit(source, stated)) {
    source.note(fmt::format("unit: {}{}", unit->text(), source.has("units") || source.has("scale") ? ", as given" : ""));
    return *unit;
  }
  if (provider != nullptr) {
    sheet.file.fail(fmt::format("is from {}, which gives {} in inches, mm or tenths of a mm without saying "
                                "which; set `units: in`, `units: mm` or `units: 0.1 mm` (the decimals suggest {})",
                                provider->name, sheet.names[column], likely_noaa_unit(sheet, column)));
  }
  const std::string label = sheet.names[column] + sheet.units[column];
  if (sheet.roles[column] == Role::rain && label.find_first_of("([") != std::string::npos) {
    source.warn(sheet.file.label, fmt::format("{} names no unit that ombros knows, and is read as mm; "
                                              "set `units` to confirm or change that", in_quotes(label)));
  }
  source.note("unit: mm, as none is stated (`units` changes it)");
  return {};
}

}  // namespace ombros

#include "readers/tables/column_units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "readers/source/words.hpp"
#include "readers/tables/numbers.hpp"

namespace ombros {
namespace {

/// The unit in a title or comment that speaks of rain or of units, and not of a gauge's precision.
std::optional<RainUnit> unit_in_title(std::string line) {
  line.resize(std::min<size_t>(line.size(), 200));
  std::erase(line, '"');
  line.erase(line.find_last_not_of(",;\t .") + 1);
  const std::vector<std::string> words = words_of(line);
  if (!names_rain(line) &&
      !has_word(words, "unit units einheit unite unites unidad values amounts inches tenths")) {
    return std::nullopt;
  }
  if (line.find_first_of("<>") != std::string::npos ||
      has_word(words,
               "resolution precision accuracy below under less above over threshold bucket tip "
               "tips rounded nearest converted diameter auflosung")) {
    return std::nullopt;
  }
  const std::optional<RainUnit> unit = unit_named(line);
  return unit && unit->mm != 1000 ? unit : std::nullopt;  // metres are a station's height
}

/// NOAA's inches have two decimals, its mm one and its tenths none.
std::string_view likely_noaa_unit(const Sheet& sheet, size_t column) {
  size_t decimals = 0;
  for (const Cells& row : sheet.sample) {
    const size_t point = row[column].find('.');
    if (point != std::string_view::npos)
      decimals = std::max(decimals, row[column].size() - point - 1);
  }
  return decimals == 0 ? "tenths" : decimals == 1 ? "mm" : "inches";
}

/// No day brings half a metre, and no record in mm stays below that.
bool is_in_metres(const Sheet& sheet, size_t column) {
  NumberReader numbers;
  double largest = 0;
  for (BodyRows rows(sheet); largest < 0.5 && rows.next();)
    largest = std::max(largest, numbers.read(rows.cells()[column]).value_or(0));
  return largest > 0 && largest < 0.5;
}

}  // namespace

std::pair<std::string_view, std::string_view> split_unit(std::string_view cell) {
  const size_t end = cell.find_first_not_of("0123456789.,- ");
  if (end == 0 || end == std::string_view::npos || cell.size() > 32) return {cell, ""};
  const std::optional<RainUnit> unit = parse_rain_unit(cell.substr(end));
  if (!unit || unit->mm == 1000) return {cell, ""};  // M marks a missing value
  return {trimmed(cell.substr(0, end)), cell.substr(end)};
}

std::optional<RainUnit> ColumnUnits::read_titles() {
  std::optional<RainUnit> found;
  for (const std::string& line : sheet_->preamble) {
    const std::optional<RainUnit> unit = unit_in_title(line);
    if (!unit || unit == found) continue;
    if (found && !source_->has("units")) {
      sheet_->file.fail(
          fmt::format("speaks of both {} and {} above its header; set `units` to that of the rain",
                      found->text(), unit->text()));
    }
    found = unit;
    if (*unit != RainUnit{} && !source_->has("units")) {
      source_->warn(
          sheet_->file.label,
          fmt::format("is read in {} because of the line {}; set `units` to confirm or change that",
                      unit->text(), in_quotes(line)));
    }
  }
  return found;
}

std::optional<RainUnit> ColumnUnits::stated(size_t column) {
  if (!provider_->unit.empty()) return parse_rain_unit(provider_->unit);
  for (const Cells& row : sheet_->sample) {
    const std::string_view unit = split_unit(row[column]).second;
    if (!unit.empty()) return parse_rain_unit(unit);
  }
  const std::optional<RainUnit> in_name = unit_named(sheet_->names[column]);
  const std::optional<RainUnit> under_name = unit_named(sheet_->units[column]);
  if (in_name && under_name && in_name != under_name && !source_->has("units")) {
    sheet_->file.fail(fmt::format("has {} under {}; set `units` to the one that is right",
                                  under_name->text(), in_quotes(sheet_->names[column])));
  }
  if (in_name || under_name) return in_name ? in_name : under_name;
  const std::string& name = sheet_->names[column];
  for (const std::string& line : sheet_->preamble) {  // a legend of the columns
    const std::optional<RainUnit> unit =
        sheet_->roles[column] == Role::rain && line.starts_with(name + "  ") ? unit_in_title(line)
                                                                             : std::nullopt;
    if (unit) return unit;
  }
  if (name == "tp" && !source_->has("units") && !source_->has("scale") &&
      is_in_metres(*sheet_, column)) {
    source_->warn(
        sheet_->file.label,
        "'tp' is read in metres, as ECMWF gives it; set `units` to confirm or change that");
    return RainUnit{1000};
  }
  if (!std::exchange(has_read_titles_, true)) title_unit_ = read_titles();
  return title_unit_;
}

RainUnit ColumnUnits::of(size_t column) {
  const Sheet& sheet = *sheet_;
  Source& source = *source_;
  const bool is_given = source.has("units") || source.has("scale");
  if (const std::optional<RainUnit> unit = chosen_unit(source, stated(column))) {
    // Tenths are counted, so decimals show that they were converted already, or never were tenths.
    for (size_t row = 0; unit->mm == 0.1 && !is_given && row < sheet.sample.size(); ++row) {
      const double value = NumberReader().read(sheet.sample[row][column]).value_or(0);
      if (value <= 0 || value == std::floor(value) || is_all_nines(value)) continue;
      sheet.file.fail(fmt::format(
          "should count tenths of a mm in {}, but has {}; set `units: mm` or `units: 0.1 mm`",
          in_quotes(sheet.names[column]), in_quotes(sheet.sample[row][column])));
    }
    source.note(fmt::format("unit: {}{}", unit->text(), is_given ? ", as given" : ""));
    return *unit;
  }
  if (!provider_->unit_advice.empty()) {
    const bool is_noaa = provider_->name.starts_with("NOAA");
    sheet.file.fail(fmt::format(
        "is from {}, which {}{}", provider_->name, provider_->unit_advice,
        is_noaa ? fmt::format(" (the decimals suggest {})", likely_noaa_unit(sheet, column)) : ""));
  }
  const std::string label = sheet.names[column] + sheet.units[column];
  if (sheet.roles[column] == Role::rain && label.find_first_of("([") != std::string::npos) {
    source.warn(sheet.file.label,
                fmt::format("{} names no unit that ombros knows, and is read as mm; "
                            "set `units` to confirm or change that",
                            in_quotes(label)));
  }
  source.assume_unit();
  source.note("unit: mm, as none is stated (`units` changes it)");
  return {};
}

}  // namespace ombros

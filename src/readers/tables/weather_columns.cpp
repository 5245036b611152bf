#include "readers/tables/weather_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "readers/source/words.hpp"
#include "readers/tables/numbers.hpp"
#include "schema/weather.hpp"

namespace ombros {
namespace {

constexpr double kZeroCelsius = 273.15;

/// Whole names, without their unit and as plain_name writes them.
constexpr std::array<std::pair<const char*, std::string_view>, 4> kUsualNames{{
    {kTemperature,
     "temperature t ta tg tm tmk tmean tavg tave tmoy tmed tttu tt10 tre200d0 tre200h0 tre200s0 "
     "tmpf tmpc"},
    {kTmin, "tmin tn tnk tasmin mint tmmn tre200dn mn2t"},
    {kTmax, "tmax tx txk tasmax maxt tmmx tre200dx mx2t"},
    {kPet, "pet pe ep etr etref etpot ev24 pev evspsblpot erefaod0 ets150d0 vpgb evp"},
}};

/// "Tmax (degC)" and "tmax_c" give the name Tmax and a unit.
struct NameAndUnit {
  std::string name;
  std::string unit;

  explicit NameAndUnit(const std::string& header) : name(header) {
    size_t at = header.find_first_of("([,");
    if (at == std::string::npos) {
      at = std::min(header.find("\u00B0"), header.find_last_of("_ "));
      const std::string last = at == std::string::npos ? "" : plain_name(header.substr(at));
      if (!is_among(last, "c f k degc degf celsius fahrenheit kelvin mm in")) return;
    }
    if (at == 0) return;
    name = trimmed(std::string_view(header).substr(0, at));
    unit = trimmed(header.substr(header[at] == '\xC2' ? at : at + 1));
    unit.resize(std::min(unit.size(), unit.find_first_of(")](")));
  }
};

/// One of the known names; empty for any other column.
std::string_view known_name(const std::string& header, const Provider& provider) {
  const std::string name = NameAndUnit(header).name;
  const std::string plain = plain_name(name);
  for (const auto& [known, names] : kUsualNames) {
    if (is_among(plain, names)) return known;
  }
  if (!provider.name.empty() && is_among(plain, "min max")) return plain == "min" ? kTmin : kTmax;
  const std::vector<std::string> words = words_of(name);
  const auto has = [&](std::string_view list) { return has_word(words, list); };
  if (has("soil ground grass grss conc dew dewpoint orvalho wet bulb water sea surface skin "
          "apparent range "
          "actual anomaly flag attributes quality q j days time panel")) {
    return "";
  }
  if (has("pet eto etp evap evaporation evapotranspiration verdunstung") ||
      plain.starts_with("et0"))
    return kPet;
  const bool is_t2m = is_among(plain, "t2m t2mmin t2mmax t2mmean");
  if (!is_t2m && !has("temp temperature temperatur temperatura lufttemperatur airtemp airtc tair "
                      "tas mintemp maxtemp meantemp tempmin tempmax")) {
    return "";
  }
  if (plain.find("min") != std::string::npos) return kTmin;
  return plain.find("max") != std::string::npos ? kTmax : kTemperature;
}

/// The first column of each known name, or the one that is called exactly so.
std::map<std::string_view, size_t> known_among(const Sheet& sheet,
                                               const std::vector<size_t>& columns,
                                               const Provider& provider) {
  std::map<std::string_view, size_t> found;
  for (const size_t column : columns) {
    const std::string_view name = known_name(sheet.names[column], provider);
    if (name.empty() || !sheet.mostly(column, is_number, true)) continue;
    const bool is_exact = folded(NameAndUnit(sheet.names[column]).name) == name;
    if (is_exact || !found.contains(name)) found[name] = column;
  }
  return found;
}

/// Reads degC, °F, K, 0.1 degC and the like.
std::optional<Conversion> temperature_unit(const std::string& text) {
  const std::vector<std::string> words = words_of(text);
  const bool is_tenths = text.find("0.1") != std::string::npos ||
                         text.find("1/10") != std::string::npos || has_word(words, "tenths");
  const double part = is_tenths ? 0.1 : 1;
  if (has_word(words, "c degc oc celsius")) return Conversion{.scale = part};
  if (has_word(words, "f degf fahrenheit tmpf"))
    return Conversion{.scale = part / 1.8, .offset = -32 / 1.8};
  if (has_word(words, "k degk kelvin")) return Conversion{.scale = part, .offset = -kZeroCelsius};
  return std::nullopt;
}

/// The part of the input's `units` that holds for a known name.
const Setting* given_unit(Source& source, std::string_view name) {
  const Setting* key = source.use("units");
  if (key == nullptr || !key->is_map()) return name == kPet ? nullptr : key;
  key->allow_keys({kTemperature, kPet});
  return key->find(name == kPet ? kPet : kTemperature);
}

Conversion temperature_conversion(const Sheet& sheet, size_t column, const Provider& provider,
                                  Source& source) {
  if (const Setting* key = given_unit(source, kTemperature)) {
    if (const std::optional<Conversion> given = temperature_unit(key->text())) return *given;
    key->fail("is no unit of temperature; write degC, 0.1 degC, degF or K");
  }
  const NameAndUnit header(sheet.names[column]);
  for (const std::string& text :
       {header.unit, sheet.units[column], header.name == "tmpf" ? header.name : "",
        std::string(provider.temperature_unit)}) {
    if (const std::optional<Conversion> stated = temperature_unit(text)) return *stated;
  }
  if (!provider.name.empty()) {
    sheet.file.fail(
        fmt::format("is from {}, which does not say in what unit {} is; set "
                    "`units: degF`, `units: degC` or `units: 0.1 degC`",
                    provider.name, sheet.names[column]));
  }
  const auto is_kelvin = [](std::string_view cell) {
    return std::abs(NumberReader().read(cell).value_or(0) - kZeroCelsius) < 70;
  };
  // Tenths of a degree in summer are as large, but whole.
  const auto has_decimals = [](std::string_view cell) {
    return cell.find_first_of(".,") != std::string_view::npos;
  };
  if (sheet.mostly(column, is_kelvin) && sheet.mostly(column, has_decimals))
    return {.offset = -kZeroCelsius};
  return {};
}

Conversion evaporation_conversion(const Sheet& sheet, size_t column, const Provider& provider,
                                  Source& source) {
  // ECMWF counts metres, and downwards.
  const bool is_ecmwf = sheet.names[column] == "pev";
  std::optional<RainUnit> unit = unit_named(sheet.names[column] + sheet.units[column]);
  if (!unit) unit = parse_rain_unit(NameAndUnit(sheet.names[column]).unit);
  if (!unit) unit = parse_rain_unit(provider.unit);
  if (!unit && is_ecmwf) unit = RainUnit{1000};
  if (const Setting* key = given_unit(source, kPet)) {
    unit = parse_rain_unit(key->text());
    if (!unit) key->fail("is no unit of evaporation; write mm, 0.1 mm, in or mm/day");
  }
  return {.scale = (is_ecmwf ? -1 : 1) * unit.value_or(RainUnit{}).mm,
          .per = unit.value_or(RainUnit{}).per};
}

/// A column that ombros does not know keeps its values, and the unit in its brackets.
Conversion carried(const Sheet& sheet, size_t column) {
  const std::string& header = sheet.names[column];
  const NameAndUnit parts(header);
  const auto shares_name = [&](const std::string& other) {
    return folded(NameAndUnit(other).name) == folded(parts.name);
  };
  const bool can_part = header.find_first_of("([") != std::string::npos &&
                        std::ranges::count_if(sheet.names, shares_name) == 1;
  Conversion conversion = can_part
                              ? Conversion{parts.name, parts.unit}
                              : Conversion{header, NameAndUnit("x" + sheet.units[column]).unit};
  std::ranges::replace(conversion.name, '/', '_');  // it names a variable of the store
  return conversion;
}

}  // namespace

std::vector<size_t> known_weather_columns(const Sheet& sheet, const Provider& provider) {
  std::vector<size_t> all(sheet.width());
  std::iota(all.begin(), all.end(), 0);
  std::vector<size_t> columns;
  for (const auto& [name, column] : known_among(sheet, all, provider)) columns.push_back(column);
  std::ranges::sort(columns);
  return columns;
}

void add_conversions(const Sheet& sheet, TableLayout& layout, Source& source) {
  if (layout.only) {  // its rows name the quantity
    layout.conversions.assign(layout.slots.size(),
                              {.units = "degC", .scale = 0.1, .is_known = true});
    return;
  }
  if (layout.slots_are_dates)
    sheet.file.fail("has a row a month or a day; give weather with a column for each quantity");
  const Provider& provider = *layout.provider;
  std::vector<size_t> columns;
  for (const Slot& slot : layout.slots) {
    columns.push_back(slot.column);
    layout.conversions.push_back(carried(sheet, slot.column));
  }
  for (const auto& [name, column] : known_among(sheet, columns, provider)) {
    const size_t slot = std::ranges::find(columns, column) - columns.begin();
    Conversion& conversion = layout.conversions[slot];
    conversion = name == kPet ? evaporation_conversion(sheet, column, provider, source)
                              : temperature_conversion(sheet, column, provider, source);
    conversion.name = name;
    conversion.units = WeatherColumn::named(conversion.name).units;
    conversion.is_known = true;
    const bool is_converted = conversion.scale != 1 || conversion.offset != 0;
    if (name == sheet.names[column] && !is_converted) continue;
    source.note(fmt::format("{}: from {}, {} {}", name, in_quotes(sheet.names[column]),
                            is_converted ? "converted to" : "in", conversion.units));
  }
}

float converted(double value, const Conversion& conversion, const SourceFile& file, int64_t line) {
  const double result = value * conversion.scale + conversion.offset;
  const bool is_pet = conversion.name == kPet;
  // The records are -89 and 57 degC. Dew is negative evaporation.
  const bool is_possible = is_pet ? result > -10 && result < 50 : result > -90 && result < 60;
  if (is_possible || std::isnan(value)) return static_cast<float>(result);
  if (is_all_nines(value)) return kMissing;
  file.fail(line, fmt::format("gives {} as {:.6g} {}, which no weather reaches; set `units: {}` if "
                              "that is its unit, or `missing: {:g}` if it marks a gap",
                              conversion.name, result, conversion.units,
                              is_pet ? "{pet: 0.1 mm}" : "degF` or `units: 0.1 degC", value));
}

}  // namespace ombros

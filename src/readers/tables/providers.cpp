#include "readers/tables/providers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// "M,Q,...": a flag of measurement, of which P is "missing, presumed zero", and one of quality.
Verdict judge_noaa(std::string_view flags) {
  const size_t comma = flags.find(',');
  if (comma != std::string_view::npos && comma + 1 < flags.size() && is_letter(flags[comma + 1])) {
    return Verdict::doubtful;
  }
  return flags.starts_with('P')   ? Verdict::missing
         : flags.starts_with('T') ? Verdict::trace
                                  : Verdict::good;
}

Verdict judge_failed_check(std::string_view flag) {
  return flag.empty() ? Verdict::good : Verdict::doubtful;
}

/// A and F are accumulated amounts; C and L mark the days before, whose amount is unknown.
Verdict judge_canada(std::string_view flag) {
  if (is_among(flag, "A F C L")) return Verdict::summed;
  return flag == "M" ? Verdict::missing : flag == "T" ? Verdict::trace : Verdict::good;
}

/// 0 blank, 1 measured, 2 estimated, 3 doubtful, 4 accumulated.
Verdict judge_ana(std::string_view status) {
  return status == "4" ? Verdict::summed : status == "3" ? Verdict::doubtful : Verdict::good;
}

/// 0 valid, 1 suspect, 9 missing.
Verdict judge_ecad(std::string_view quality) {
  return quality == "9" ? Verdict::missing : quality == "1" ? Verdict::doubtful : Verdict::good;
}

/// The first that fits is taken.
constexpr std::array kProviders{
    Provider{.name = "NOAA GHCN-Daily",
             .marks = "ghcnid year month",
             .rain = "prcp",
             .unit = "0.1 mm",
             .station = "ghcnid",
             .flag = "{}flags",
             .judge = judge_noaa},
    Provider{.name = "NOAA GHCN-Daily, by station",
             .marks = "id date element qflag",
             .rain = "datavalue",
             .unit = "0.1 mm",
             .station = "id",
             .flag = "qflag",
             .judge = judge_failed_check,
             .only = "element",
             .only_value = "PRCP"},
    Provider{.name = "NOAA Climate Data Online",
             .marks = "station date",
             .rain = "prcp",
             .station = "station",
             .flag = "{}attributes",
             .judge = judge_noaa,
             .temperature_unit = ""},
    Provider{.name = "DWD",
             .marks = "stationsid messdatum",
             .rain = "rs rsk r1 rws10 rs05 rs01",
             .unit = "mm",
             .station = "stationsid"},
    Provider{.name = "KNMI weather station",
             .marks = "stn yyyymmdd",
             .rain = "rh",
             .unit = "0.1 mm",
             .station = "stn",
             .marks_trace_with_minus_one = true,
             .temperature_unit = "0.1 degC"},
    Provider{.name = "KNMI rain station",
             .marks = "stn yyyymmdd",
             .rain = "rd",
             .unit = "0.1 mm",
             .station = "stn",
             .marks_trace_with_minus_one = true,
             .dates_the_reading = true},
    Provider{.name = "MeteoSwiss",
             .rain = "rre150d0 rka150d0 rre150h0 rre150z0",
             .unit = "mm",
             .station = "stationlocation stationabbr stn",
             .is_day_first = true},
    Provider{.name = "Environment Canada",
             .marks = "year month day",
             .rain = "totalprecipmm",
             .unit = "mm",
             .station = "climateid climateidentifier",
             .flag = "totalprecipflag",
             .judge = judge_canada},
    Provider{.name = "Met Office MIDAS, daily",
             .marks = "obdate obdaycnt",
             .rain = "prcpamt",
             .unit = "mm",
             .station = "id",
             .rank = "versionnum",
             .dates_the_reading = true},
    Provider{.name = "Met Office MIDAS, hourly",
             .marks = "obendtime obhourcount",
             .rain = "prcpamt",
             .unit = "mm",
             .station = "id",
             .rank = "versionnum",
             .only = "obhourcount",
             .only_value = "1"},
    Provider{.name = "ANA Hidroweb",
             .marks = "estacaocodigo data",
             .rain = "chuva",
             .unit = "mm",
             .station = "estacaocodigo",
             .flag = "{}status",
             .judge = judge_ana,
             .rank = "nivelconsistencia",
             .is_day_first = true},
    Provider{.name = "ECA&D",
             .marks = "date qrr|qtg|qtn|qtx",
             .rain = "rr",
             .unit = "0.1 mm",
             .station = "staid souid",
             .flag = "q{}",
             .judge = judge_ecad,
             .temperature_unit = "0.1 degC"},
    Provider{.name = "Australian Bureau of Meteorology",
             .marks = "productcode",
             .rain = "rainfallamountmillimetres",
             .unit = "mm",
             .station = "bureauofmeteorologystationnumber stationnumber",
             .is_day_first = true,
             .dates_the_reading = true},
};

std::vector<std::string> split(std::string_view list, char mark = ' ') {
  std::vector<std::string> names;
  RowCursor cursor(list, mark, 1);
  if (cursor.next()) names.assign(cursor.cells().begin(), cursor.cells().end());
  return names;
}

/// Many tables have a station, a date and PRCP; NOAA's write them in capitals.
bool is_lookalike(const Provider& provider, const Sheet& sheet) {
  return provider.unit.empty() && std::ranges::count(sheet.names, "STATION") == 0;
}

}  // namespace

std::optional<size_t> Provider::flag_column(const Sheet& sheet, size_t values) const {
  if (flag.empty()) return std::nullopt;
  return sheet.find(fmt::format(fmt::runtime(flag), plain_name(sheet.names[values])));
}

std::optional<size_t> find_any(const Sheet& sheet, std::string_view names) {
  for (const std::string& name : split(names)) {
    if (const std::optional<size_t> column = sheet.find(name)) return column;
  }
  return std::nullopt;
}

const Provider* find_provider(const Sheet& sheet, Content content) {
  std::vector<std::string> plain(sheet.width());
  std::ranges::transform(sheet.names, plain.begin(), plain_name);
  const auto has = [&](const std::string& name) {
    return std::ranges::find(plain, name) != plain.end();
  };
  const auto has_mark = [&](const std::string& mark) {
    return std::ranges::any_of(split(mark, '|'), has);
  };
  const auto has_rain = [&](const std::string& name) { return has(name) || has(name + "31"); };
  for (const Provider& provider : kProviders) {
    // A download of weather may leave the rain out. Year, month and day identify nobody.
    const bool needs_rain =
        content != Content::weather || provider.marks.empty() || provider.marks.starts_with("year");
    if (std::ranges::all_of(split(provider.marks), has_mark) && !is_lookalike(provider, sheet) &&
        (!needs_rain || std::ranges::any_of(split(provider.rain), has_rain))) {
      return &provider;
    }
  }
  return nullptr;
}

}  // namespace ombros

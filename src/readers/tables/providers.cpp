#include "readers/tables/providers.hpp"

#include <fnmatch.h>

#include <algorithm>

#include "readers/source/words.hpp"

namespace ombros {
namespace {

using Clock = Provider::Clock;
using Rows = Provider::Rows;
using Flags = std::array<FlagRule, 2>;

/// "M,Q,...": a flag of measurement, of which P is "missing, presumed zero", and one of quality.
constexpr Flags ghcn_flags(std::string_view column) {
  return {{{.column = column, .part = 0, .trace = "T", .missing = "P"},
           {.column = column, .part = 1, .doubtful = "*"}}};
}

/// Brackets enclose missing hours, braces deleted ones, and a to A those of one total.
constexpr Flags kNoaaHourlyFlags{{{.column = "measurementflag",
                                   .trace = "T",
                                   .missing = "M",
                                   .opens = "[ { a ,",
                                   .closes = "] } A"},
                                  {.column = "qualityflag", .doubtful = "Q q R", .summed = "A"}}};

/// A and F are accumulated amounts; C and L mark the days before, whose amount is unknown.
constexpr Flags canada_flags(std::string_view column) {
  return {{{.column = column, .trace = "T", .missing = "M", .summed = "A F C L"}}};
}

constexpr Flags kAgencyFlags{{{.column = "quality", .missing = "Missing", .doubtful = "Suspect"},
                              {.column = "completeness", .missing = "Incomplete"}}};

constexpr std::string_view kNoaaUnits =
    "gives rain in inches, mm or tenths of a mm without saying which; set `units: in`, "
    "`units: mm` or `units: 0.1 mm`";

/// The first that fits is taken.
constexpr std::array kProviders{
    Provider{.name = "NOAA GHCN-Daily",
             .marks = "ghcnid year month element",
             .rain = "value",
             .unit = "0.1 mm",
             .temperature_unit = "0.1 degC",
             .station = "ghcnid",
             .flags = ghcn_flags("{}flags"),
             .only = "element",
             .only_value = "PRCP"},
    Provider{.name = "NOAA GHCN-Daily, by station",
             .marks = "id date element qflag",
             .rain = "datavalue",
             .unit = "0.1 mm",
             .temperature_unit = "0.1 degC",
             .station = "id",
             .flags = {{{.column = "mflag", .trace = "T", .missing = "P"},
                        {.column = "qflag", .doubtful = "*"}}},
             .only = "element",
             .only_value = "PRCP"},
    // H is a zero beside reports of rain, and I a day with no report.
    Provider{.name = "NOAA Global Summary of the Day",
             .marks = "station date frshtt",
             .rain = "prcp",
             .unit = "in",
             .temperature_unit = "degF",
             .station = "station",
             .flags = {{{.column = "prcpattributes", .missing = "H I"}}}},
    Provider{.name = "NOAA Climate Data Online",
             .marks = "station date",
             .title = "STATION",
             .rain = "prcp",
             .unit_advice = kNoaaUnits,
             .temperature_unit = "",
             .station = "station",
             .flags = ghcn_flags("{}attributes")},
    Provider{.name = "NOAA hourly precipitation",
             .marks = "station date",
             .rain = "hpcp hpcp001in",
             .unit_advice = kNoaaUnits,
             .station = "station",
             .flags = kNoaaHourlyFlags,
             .missing = "25399.75",
             .interval = kHour,
             .clock = Clock::local_standard,
             .rows = Rows::wet_steps},
    Provider{.name = "NOAA 15-minute precipitation",
             .marks = "station date",
             .rain = "qpcp qgag",
             .unit_advice = kNoaaUnits,
             .station = "station",
             .flags = kNoaaHourlyFlags,
             .missing = "25399.75",
             .interval = 15 * kMinute,
             .clock = Clock::local_standard,
             .rows = Rows::wet_steps},
    Provider{.name = "Iowa Environmental Mesonet, airport reports",
             .marks = "station valid*",
             .rain = "p01i",
             .unit = "in",
             .station = "station",
             .interval = kHour,
             .rows = Rows::hours_and_extra},
    Provider{.name = "Iowa Environmental Mesonet, airport reports",
             .marks = "station valid*",
             .rain = "p01m",
             .unit = "mm",
             .station = "station",
             .interval = kHour,
             .rows = Rows::hours_and_extra},
    Provider{.name = "USGS",
             .marks = "agencycd siteno",
             .rain = "*00045 *0004500006",
             .unit = "in",
             .station = "siteno",
             .missing = "Eqp Ssn Ice Mnt Dis"},
    Provider{.name = "NASA POWER",
             .marks = "year hr",
             .rain = "prectotcorr prectot",
             .stamp = StampAt::start,
             .clock = Clock::local_standard},
    Provider{.name = "NASA POWER", .marks = "year", .rain = "prectotcorr prectot"},
    Provider{.name = "CAMELS",
             .marks = "mnth hr dayls",
             .rain = "prcpmmday",
             .clock = Clock::dates_only},
    Provider{.name = "DWD, minutes",
             .marks = "stationsid messdatum*",
             .rain = "rs01",
             .unit = "mm",
             .station = "stationsid",
             .interval = kMinute,
             .clock = Clock::mez_before_2000},
    Provider{.name = "DWD, 5 minutes",
             .marks = "stationsid messdatum*",
             .rain = "rs05",
             .unit = "mm",
             .station = "stationsid",
             .interval = 5 * kMinute,
             .clock = Clock::mez_before_2000},
    Provider{.name = "DWD, 10 minutes",
             .marks = "stationsid messdatum rws10|tt10",
             .rain = "rws10",
             .unit = "mm",
             .station = "stationsid",
             .clock = Clock::mez_before_2000},
    Provider{.name = "DWD",
             .marks = "stationsid messdatum",
             .rain = "rs rsk r1",
             .unit = "mm",
             .station = "stationsid"},
    Provider{.name = "KNMI weather station",
             .marks = "stn yyyymmdd",
             .rain = "rh",
             .unit = "0.1 mm",
             .temperature_unit = "0.1 degC",
             .station = "stn",
             .marks_trace_with_minus_one = true},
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
    Provider{.name = "SMHI",
             .marks = "kvalitet nederbordsmangd",
             .rain = "nederbordsmangd",
             .unit = "mm",
             .station = "stationsnummer",
             .flags = {{{.column = "kvalitet", .doubtful = "R"}}},
             .has_notes_beside = true},
    Provider{.name = "Environment Canada",
             .marks = "year month day totalprecipmm",
             .rain = "totalprecipmm",
             .unit = "mm",
             .station = "climateid climateidentifier",
             .flags = canada_flags("totalprecipflag")},
    Provider{.name = "Environment Canada, API",
             .marks = "climateidentifier localdate",
             .rain = "totalprecipitation",
             .unit = "mm",
             .station = "climateidentifier",
             .flags = canada_flags("{}flag")},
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
    Provider{.name = "Environment Agency, daily",
             .marks = "measure datetime",
             .title = "rainfall-t-86400",
             .rain = "value",
             .unit = "mm",
             .station = "measure",
             .flags = kAgencyFlags,
             .stamp = StampAt::start},
    Provider{.name = "Environment Agency",
             .marks = "measure datetime",
             .title = "rainfall",
             .rain = "value",
             .unit = "mm",
             .station = "measure",
             .flags = kAgencyFlags},
    // The status is 0 blank, 1 measured, 2 estimated, 3 doubtful or 4 accumulated.
    Provider{.name = "ANA Hidroweb",
             .marks = "estacaocodigo data",
             .rain = "chuva",
             .unit = "mm",
             .station = "estacaocodigo",
             .flags = {{{.column = "{}status", .doubtful = "3", .summed = "4"}}},
             .rank = "nivelconsistencia",
             .is_day_first = true},
    Provider{.name = "INMET",
             .marks = "data* horautc",
             .rain = "precipitacaototalhorariomm",
             .unit = "mm",
             .station = "codigowmo",
             .is_day_first = true},
    // A blended station changes its source, SOUID, as it goes.
    Provider{.name = "ECA&D",
             .marks = "date qrr|qtg|qtn|qtx",
             .rain = "rr",
             .unit = "0.1 mm",
             .temperature_unit = "0.1 degC",
             .station = "staid",
             .first_label = "souid",
             .flags = {{{.column = "q{}", .missing = "9", .doubtful = "1"}}}},
    Provider{.name = "Australian Bureau of Meteorology",
             .marks = "productcode",
             .rain = "rainfallamountmillimetres",
             .unit = "mm",
             .station = "bureauofmeteorologystationnumber stationnumber",
             .is_day_first = true,
             .dates_the_reading = true},
    Provider{.name = "BMKG",
             .marks = "tanggal",
             .rain = "rr",
             .unit = "mm",
             .station = "idwmo",
             .missing = "8888 9999",
             .is_day_first = true},
    // The quality is 8 normal, 5 nearly whole, 4 too few readings, 2 doubtful, 1 or 0 missing.
    Provider{.name = "Japan Meteorological Agency",
             .marks = "jmatime*",
             .flags = {{{.column = "{}quality", .missing = "0 1", .doubtful = "2 4"}}}},
    Provider{
        .name = "Open-Meteo",
        .marks = "time",
        .title = "utc_offset_seconds",
        .rain = "precipitationmm precipitationinch precipitationsum* rainmm raininch rainsum*"},
    Provider{.name = "Campbell Scientific TOA5",
             .marks = "timestamp",
             .title = "TOA5",
             .stamp = StampAt::end},
    Provider{.name = "HOBO event logger",
             .marks = "datetime*|date event*",
             .title = "LGR S/N",
             .rain = "event*",
             .unit_advice =
                 "counts the tips of a bucket; set `scale` to the mm of one, as in `scale: 0.2`",
             .rows = Rows::events,
             .has_notes_beside = true},
    Provider{.name = "HOBO logger",
             .marks = "datetime*|date",
             .title = "LGR S/N",
             .stamp = StampAt::end,
             .has_notes_beside = true},
    Provider{.name = "SWMM rain file",
             .marks = "station swmmrain",
             .rain = "swmmrain",
             .station = "station",
             .stamp = StampAt::start},
};

std::vector<std::string> split(std::string_view list, char mark = ' ') {
  std::vector<std::string> names;
  RowCursor cursor(list, mark, 1);
  if (cursor.next()) names.assign(cursor.cells().begin(), cursor.cells().end());
  return names;
}

bool fits(const std::string& pattern, const std::string& plain) {
  return pattern.find('*') == std::string::npos ? pattern == plain
                                                : fnmatch(pattern.c_str(), plain.c_str(), 0) == 0;
}

bool has_title(const Sheet& sheet, std::string_view title) {
  const char* const end = sheet.body.data() + std::min(sheet.body.size(), sheet.body.find('\n'));
  return std::string_view(sheet.text->data(), end).find(title) != std::string_view::npos;
}

}  // namespace

bool Provider::calls_rain(std::string_view column_name) const {
  const std::string plain = plain_name(column_name);
  return std::ranges::any_of(split(rain), [&](const std::string& one) { return fits(one, plain); });
}

std::optional<size_t> find_any(const Sheet& sheet, std::string_view names) {
  for (const std::string& name : split(names)) {
    for (size_t column = 0; column < sheet.width(); ++column) {
      if (fits(name, plain_name(sheet.names[column]))) return column;
    }
  }
  return std::nullopt;
}

const Provider& no_provider() {
  static constexpr Provider kNone{.temperature_unit = ""};
  return kNone;
}

const Provider& find_provider(const Sheet& sheet, Content content) {
  std::vector<std::string> plain(sheet.width());
  std::ranges::transform(sheet.names, plain.begin(), plain_name);
  const auto has = [&](const std::string& name) {
    return std::ranges::any_of(plain, [&](const std::string& one) { return fits(name, one); });
  };
  const auto has_mark = [&](const std::string& mark) {
    return std::ranges::any_of(split(mark, '|'), has);
  };
  const auto has_rain = [&](const std::string& name) { return has(name) || has(name + "31"); };
  const auto is_marked = [&](const Provider& provider) {
    return std::ranges::all_of(split(provider.marks), has_mark) && has_title(sheet, provider.title);
  };
  for (const Provider& provider : kProviders) {
    if (is_marked(provider) &&
        (provider.rain.empty() || std::ranges::any_of(split(provider.rain), has_rain))) {
      return provider;
    }
  }
  // A download of weather may leave the rain out. A year or a station and a date identify nobody.
  for (const Provider& provider : kProviders) {
    const bool is_distinct =
        !provider.title.empty() || (!provider.unit.empty() && !provider.marks.empty());
    if (content == Content::weather && is_distinct && is_marked(provider)) return provider;
  }
  return no_provider();
}

}  // namespace ombros

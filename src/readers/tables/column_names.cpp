#include "readers/tables/column_names.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "readers/source/words.hpp"

namespace ombros {
namespace {

struct Names {
  Role role;
  std::string_view names;
};

/// Whole names, as plain_name writes them.
constexpr std::array<Names, 16> kWholeNames{{
    {Role::date,
     "date dates time datetime timestamp datum zeit uhrzeit zeitpunkt zeitstempel fecha "
     "data tijd yyyymmdd aaaammjj hhmm messdatum obdate dt ts tanggal epoch unixtime"},
    {Role::year, "year yr yyyy yy jahr annee an ano anos anno jaar"},
    {Role::month, "month mon mo mnth monat mois mes meses mese maand"},
    {Role::day, "day dy dd tag jour dia giorno dag"},
    {Role::day_of_year, "doy dayofyear yday jday julianday julian"},
    {Role::hour, "hour hr hh stunde heure hora ora uur"},
    {Role::minute, "minute min mi mn minuto minuut"},
    {Role::id,
     "id station stationid stationsid stationcode stationnumber stationno stn stnid staid "
     "gauge gaugeid gage gageid site siteid siteno code codigo estacion estacao stazione "
     "poste numposte postos locationid pointid point target identifier"},
    {Role::name, "name stationname stationsname sitename gaugename location nom nombre nome naam"},
    {Role::x,
     "x xm xkm easting eastings east eastingm eastingkm xcoord coordx utmx xutm rechtswert"},
    {Role::y,
     "y ym ykm northing northings north northingm northingkm ycoord coordy utmy yutm hochwert"},
    {Role::longitude,
     "lon long lng longitude longitud londeg longitudedeg lonwgs84 lange laenge geolaenge"},
    {Role::latitude, "lat latitude latitud latdeg latitudedeg latwgs84 breite geobreite"},
    {Role::elevation,
     "elevation elev altitude alt height z hohe hoehe stationshoehe altitud masl "
     "elevationm elevm altitudem altm heightm zm elevationft elevft altitudeft"},
    {Role::days_summed,
     "days ndays perioddays period accumdays accumulationdays daysaccumulated "
     "daysofaccumulation obdaycnt periodoverwhichrainfallwasmeasured"},
    {Role::remark, "index row no nr unnamed0 record eor weekday season q qf kvalitet"},
}};

/// Words that settle a name wherever they stand in it.
constexpr std::string_view kRemarkWords =
    "flag flags quality qc qn qual status attributes comment comments remark remarks note notes "
    "source unit units bemerkung";
constexpr std::string_view kWeatherWords =
    "temp temperature temperatur temperatura tmin tmax tmean tavg tas tasmin tasmax pressure slp "
    "mslp hpa humidity rh wind windspeed gust radiation sunshine evaporation evap pet eto "
    "discharge flow runoff snow snowfall snwd degc celsius battery voltage duration probability "
    "tdew dewpoint";

/// Whether a header may mean this multiple of a unit: "Kronach (310 m)" and "gauge_2_mm" name none.
bool is_usual(const RainUnit& unit) {
  return std::ranges::any_of(std::array{1.0, 0.1, 0.01, 10.0, 25.4, 2.54, 0.254},
                             [&](double mm) { return std::abs(unit.mm / mm - 1) < 1e-9; });
}

std::optional<RainUnit> unit_at(std::string_view text, bool may_be_metres) {
  text = trimmed(text);
  if (text.starts_with("in ") && parse_rain_unit(text.substr(3))) text.remove_prefix(3);
  if (folded(text) == "01mm") return RainUnit{0.1};
  const std::optional<RainUnit> unit = parse_rain_unit(text);
  if (!unit) return std::nullopt;
  if (is_digit(text[0]) && text[0] != '0' && !text.starts_with("1/")) return std::nullopt;
  return is_usual(*unit) || (may_be_metres && unit->mm == 1000) ? unit : std::nullopt;
}

/// Whether a phrase that parses as a unit is more likely part of a place: IND, Ins, Muncie IN.
bool is_place(std::string_view phrase, std::string_view name, bool is_set_off) {
  const std::string plain = plain_name(phrase);
  if (plain.find("mm") != std::string::npos || plain.find("inch") != std::string::npos)
    return plain == "mms";
  const bool has_lower_case =
      std::ranges::any_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
  return !is_set_off || (trimmed(phrase) == "IN" && has_lower_case && !name.starts_with("rain"));
}

bool starts_word(std::string_view text, size_t i) {
  if (i == 0) return true;
  const char before = text[i - 1];
  if (is_letter(before)) return before >= 'a' && text[i] >= 'A' && text[i] <= 'Z';
  return std::string_view(" _-:=,;\t([").find(before) != std::string_view::npos;
}

}  // namespace

Role role_named(std::string_view name) {
  name = name.substr(0, 200);
  const std::string_view stem = name.substr(0, name.find_first_of("(["));
  const std::string plain = plain_name(stem);
  if (name == "#") return Role::remark;
  // The hours with rain.
  if (names_rain(stem) && (plain == "precipitationhours" || name.ends_with("(h)")))
    return Role::weather;
  for (const Names& names : kWholeNames) {
    if (is_among(plain, names.names)) return names.role;
  }
  // What stands in brackets after rain only explains it.
  const std::vector<std::string> words = words_of(names_rain(stem) ? stem : name);
  const auto has = [&](std::string_view list) { return has_word(words, list); };
  if (has(kRemarkWords)) return Role::remark;
  if (has(kWeatherWords) || name.find("\u00B0") != std::string_view::npos) return Role::weather;
  if (names_rain(name)) return Role::rain;
  return has("date time datetime timestamp datum fecha") ? Role::date : Role::unknown;
}

std::optional<RainUnit> unit_named(std::string_view name) {
  name = name.substr(0, 200);
  const bool is_rain = names_rain(name) || folded(name).find("unit") != std::string::npos;
  // The longest phrase that is a unit and runs to a bracket, a comma or the end.
  for (size_t i = 0; i < name.size(); ++i) {
    if (!starts_word(name, i) || is_blank(name[i])) continue;
    size_t end = std::min(name.find_first_of("()[];", i), name.size());
    end = std::min(end, name.find(", ", i));
    const bool is_bracketed = i > 0 && (name[i - 1] == '(' || name[i - 1] == '[');
    const std::string_view phrase = name.substr(i, end - i);
    const bool is_suffix = i > 0 && name[i - 1] == '_' && folded(phrase) == phrase;
    if (phrase == "\"" ? !is_bracketed
                       : is_place(phrase, name, is_bracketed || is_suffix || (is_rain && i > 0)))
      continue;
    if (const auto unit = unit_at(phrase, is_rain && is_bracketed)) return unit;
  }
  // Else a word that can mean nothing else, wherever it stands.
  const std::vector<std::string> words = words_of(name);
  const auto has = [&](std::string_view list) { return has_word(words, list); };
  const bool is_tenths = has("tenths zehntel dixiemes tiende decimas") ||
                         name.find("0.1 mm") != std::string_view::npos ||
                         name.find("0.1mm") != std::string_view::npos ||
                         name.find("1/10") != std::string_view::npos;
  const double part = has("hundredths") ? 0.01 : is_tenths ? 0.1 : 1;
  if (has("inches rainin precipin") || (is_rain && has("inch"))) return RainUnit{25.4 * part};
  if (has("mm millimetres millimeters") || has("tenths")) return RainUnit{part};
  return std::nullopt;
}

}  // namespace ombros

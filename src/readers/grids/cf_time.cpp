#include "readers/grids/cf_time.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <cmath>

#include "readers/grids/formats.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

constexpr int64_t kCommonYear = 2001;

double seconds_in(std::string_view unit) {
  if (is_among(unit, "days day d")) return kDay;
  if (is_among(unit, "hours hour hrs hr h")) return kHour;
  if (is_among(unit, "minutes minute mins min")) return kMinute;
  if (is_among(unit, "seconds second secs sec s")) return 1;
  if (is_among(unit, "milliseconds ms")) return 1e-3;
  if (is_among(unit, "microseconds us")) return 1e-6;
  return is_among(unit, "nanoseconds ns") ? 1e-9 : 0;
}

/// Takes up to six digits, and then `separator` if it follows.
int take_number(std::string_view& text, char separator) {
  int value = 0;
  for (int i = 0; i < 6 && !text.empty() && is_digit(text[0]); ++i, text.remove_prefix(1)) {
    value = value * 10 + (text[0] - '0');
  }
  if (text.starts_with(separator)) text.remove_prefix(1);
  return value;
}

/// Seconds after midnight UTC, from "[t]6:30:00.0 [z|utc|-6:00]" or any front part of it.
std::optional<Seconds> clock_of(std::string_view text) {
  if (text.starts_with('t')) text.remove_prefix(1);
  text = trimmed(text);
  Seconds clock = take_number(text, ':') * kHour;
  clock += take_number(text, ':') * kMinute;
  clock += take_number(text, '.');
  while (!text.empty() && is_digit(text[0])) text.remove_prefix(1);
  text = trimmed(text);
  if (text.empty() || is_among(text, "z utc gmt")) return clock;
  const int sign = text.starts_with('-') ? -1 : 1;
  if (!is_digit(text[0])) text.remove_prefix(1);
  const int zone = take_number(text, ':');
  const Seconds offset = zone >= 100 ? zone / 100 * kHour + zone % 100 * kMinute
                                     : zone * kHour + take_number(text, ' ') * kMinute;
  return text.empty() ? std::optional(clock - sign * offset) : std::nullopt;
}

/// The days by which a Julian date is later than the Gregorian date of the same name.
int64_t julian_lag(const Date& date) {
  const int64_t year = date.year - (date.month <= 2 ? 1 : 0);
  return floor_div(year, 100) - floor_div(year, 400) - 2;
}

CfClock clock_for(const NcFile& file, const NcItem& item, const std::string& calendar) {
  const std::optional<CfClock> clock = CfClock::parse(item.text("units"), calendar);
  if (!clock) {
    file.source().fail(fmt::format(
        "counts {} in {}{}, which ombros cannot place; it needs units such as 'hours since "
        "2000-01-01' and a standard, 365_day or 360_day calendar, which `calendar` can name",
        in_quotes(item.name()), in_quotes(item.text("units")),
        calendar.empty() ? "" : " of the calendar " + in_quotes(calendar)));
  }
  return *clock;
}

std::vector<Seconds> instants(const NcFile& file, const CfClock& clock,
                              const std::vector<double>& values, bool is_single_precision) {
  std::vector<Seconds> result;
  for (const double value : values) {
    const std::optional<Seconds> instant = clock.instant(value);
    if (!instant) file.source().fail(fmt::format("has the time {}, which is none; mend it", value));
    // A float cannot hold the hours of a day exactly, so take the roundest time that it may mean.
    const double doubt_s =
        is_single_precision ? std::abs(value) * clock.unit_seconds() * 0x1p-24 : 0;
    Seconds best = *instant;
    for (const Seconds round : {kMinute, 5 * kMinute, kHour}) {
      const Seconds nearest = floor_div(*instant + round / 2, round) * round;
      if (static_cast<double>(std::abs(nearest - *instant)) <= doubt_s + 0.5) best = nearest;
    }
    result.push_back(best);
  }
  return result;
}

/// IMERG stamps the start of each half hour, and its subsets lose the bounds that say so.
bool is_imerg(const NcFile& file, const NcItem& time) {
  const auto names_it = [&](const char* attribute) {
    return file.root().text(attribute).find("IMERG") != std::string::npos;
  };
  return time.text("LongName").starts_with("Representative time of data") ||
         names_it("FileHeader") ||
         file.source().name().string().find("3IMERG") != std::string::npos;
}

RasterTimes coordinate_times(const NcFile& file, const NcItem& time, std::string calendar) {
  if (calendar.empty()) calendar = time.text("calendar");
  const CfClock clock = clock_for(file, time, calendar);
  RasterTimes times{.model_calendar = clock.is_real_calendar() ? "" : calendar};
  if (is_imerg(file, time)) times.usual_stamp = StampAt::start;
  const std::vector<double> values = file.read(time);
  std::optional<NcItem> bounds = time.find_variable(time.text("bounds"));
  for (const char* usual : {"_bnds", "_bounds"}) {
    if (!bounds) bounds = time.find_variable(time.name() + usual);
  }
  const std::vector<double> edges = bounds ? file.read(*bounds) : std::vector<double>{};
  if (edges.empty() || edges.size() != 2 * values.size() || edges[0] == edges[1]) {
    times.stamps = instants(file, clock, values, time.type() == NC_FLOAT);
    return times;
  }
  const bool has_own_units = !bounds->text("units").empty() && clock.is_real_calendar();
  const std::vector<Seconds> ends =
      instants(file, has_own_units ? clock_for(file, *bounds, calendar) : clock, edges,
               bounds->type() == NC_FLOAT);
  for (size_t i = 0; i < edges.size(); i += 2) {
    const Seconds start = std::min(ends[i], ends[i + 1]);
    Seconds length = clock.is_real_calendar()
                         ? std::abs(ends[i + 1] - ends[i])
                         : std::llround(std::abs(edges[i + 1] - edges[i]) * clock.unit_seconds());
    if (length % kMinute == 59) ++length;  // written as 00:00:00 to 00:59:59
    times.spans.push_back({start, start + length});
  }
  return times;
}

std::optional<NcItem> scalar_time(const NcItem& root, std::string_view names) {
  for (const NcItem& item : root.variables()) {
    const bool is_time = item.text("units").find(" since ") != std::string::npos;
    const std::vector<size_t> shape = item.shape();
    if (is_time && (shape.empty() || shape == std::vector<size_t>{1}) &&
        is_among(folded(item.name()), names)) {
      return item;
    }
  }
  return std::nullopt;
}

std::optional<Span> coverage(const NcItem& root) {
  const std::optional<Stamp> start = parse_iso(root.text("time_coverage_start"));
  const std::optional<Stamp> end = parse_iso(root.text("time_coverage_end"));
  if (!start || !end) return std::nullopt;
  Span span{start->instant, end->instant + (end->is_date ? kDay : 0)};
  if ((span.end - span.start) % kMinute == 59) ++span.end;
  return span.end > span.start ? std::optional(span) : std::nullopt;
}

}  // namespace

std::optional<CfClock> CfClock::parse(std::string_view units, std::string_view calendar) {
  const std::string text = folded(trimmed(units));
  const size_t since = text.find(" since ");
  if (since == std::string::npos) return std::nullopt;
  CfClock clock;
  clock.unit_seconds_ = seconds_in(trimmed(std::string_view(text).substr(0, since)));
  std::string_view rest = trimmed(std::string_view(text).substr(since + 7));
  const Date date{take_number(rest, '-'), take_number(rest, '-'), take_number(rest, ' ')};
  const std::optional<Seconds> time = clock_of(rest);
  const std::string name = folded(trimmed(calendar));
  const bool is_360 = name == "360_day";
  if (clock.unit_seconds_ == 0 || !time || date.day > 31 ||
      !is_valid({date.year, date.month, is_360 ? std::min(date.day, 1) : date.day})) {
    return std::nullopt;
  }
  if (is_360) {
    clock.days_a_year_ = 360;
    clock.origin_ = (date.year * 360 + (date.month - 1) * 30 + date.day - 1) * kDay;
  } else if (is_among(name, "noleap 365_day")) {
    clock.days_a_year_ = 365;
    clock.origin_ = date.year * 365 * kDay + start_of({kCommonYear, date.month, date.day}) -
                    start_of({kCommonYear});
  } else if (name.empty() || is_among(name, "standard gregorian proleptic_gregorian") ||
             (name == "julian" && date.year > 1900)) {  // it has the same leap years until 2100
    clock.origin_ = start_of(date);
    if (name != "proleptic_gregorian" && clock.origin_ < start_of({1582, 10, 15})) {
      clock.origin_ += julian_lag(date) * kDay;
    }
  } else {
    return std::nullopt;
  }
  clock.origin_ += *time;
  return clock;
}

std::optional<Seconds> CfClock::instant(double value) const {
  const double elapsed = value * unit_seconds_;
  if (!(std::abs(elapsed) < 3e13)) return std::nullopt;
  const Seconds seconds = origin_ + std::llround(elapsed);
  if (is_real_calendar()) return seconds;
  const int64_t days = floor_div(seconds, kDay);
  const int64_t year = floor_div(days, days_a_year_);
  const int64_t day = days - year * days_a_year_;
  const int64_t real_days = 337 + days_in_month(year, 2);
  const int64_t real_day = days_a_year_ == 360 ? (2 * day + 1) * real_days / 720
                                               : day + (day >= 59 ? real_days - 365 : 0);
  return start_of({year}) + (real_day - days) * kDay + seconds;
}

std::string given_calendar(Source& source) {
  const Setting* key = source.use("calendar");
  return key == nullptr ? ""
                        : key->choice({"standard", "gregorian", "proleptic_gregorian", "noleap",
                                       "365_day", "360_day"});
}

RasterTimes cf_times(const NcFile& file, const NcItem& group, std::optional<NcItem> time,
                     const std::string& calendar) {
  if (!time) time = scalar_time(group, "time valid_time end_time t");
  RasterTimes times = time ? coordinate_times(file, *time, calendar) : RasterTimes{};
  if (!times.spans.empty() || times.stamps.size() > 1) return times;
  std::optional<Span> span = coverage(file.root());
  if (const auto start = scalar_time(group, "start_time"); start && !times.stamps.empty()) {
    const std::vector<Seconds> first = coordinate_times(file, *start, calendar).stamps;
    if (!first.empty() && first[0] < times.stamps[0]) span = Span{first[0], times.stamps[0]};
  } else if (span && !times.stamps.empty()) {
    // Attributes outlive the cutting of a file, so they count only where they end at its stamp.
    const bool ends_there = times.stamps[0] == span->end || times.stamps[0] == span->start;
    if (!ends_there || span->end - span->start > kDay) span.reset();
  }
  return span ? RasterTimes{{*span}} : times;
}

}  // namespace ombros

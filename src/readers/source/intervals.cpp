#include "readers/source/intervals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "readers/source/dates.hpp"
#include "readers/source/time_zone.hpp"

namespace ombros {
namespace {

constexpr Seconds kShortestMonth = 28 * kDay;

/// How often each distance between neighbours occurs.
std::map<Seconds, size_t> spacings(std::span<const Seconds> stamps) {
  std::map<Seconds, size_t> counts;
  auto last = counts.end();
  for (size_t i = 1; i < stamps.size(); ++i) {
    const Seconds spacing = stamps[i] - stamps[i - 1];
    if (last == counts.end() || last->first != spacing) last = counts.try_emplace(spacing).first;
    ++last->second;
  }
  return counts;
}

bool is_monthly(const std::map<Seconds, size_t>& counts, size_t stamps) {
  size_t regular = 0;
  for (const auto& [spacing, count] : counts) {
    const Seconds days = spacing / kDay;
    if ((days >= 28 && days <= 31) || days == 365 || days == 366) regular += count;
  }
  return stamps >= 3 && counts.begin()->first >= kShortestMonth && 2 * regular >= stamps;
}

Seconds usual_step(std::span<const Seconds> stamps, bool are_dates, const SourceFile& file) {
  if (stamps.size() < 2) return are_dates ? kDay : 0;
  const std::map<Seconds, size_t> counts = spacings(stamps);
  if (is_monthly(counts, stamps.size())) {
    file.fail(
        "has one value a month or a year, and such a total is not one day's; give "
        "daily or finer data, or set `interval: 1d` if they are single days");
  }
  const auto [commonest, count] =
      *std::ranges::max_element(counts, {}, &std::pair<const Seconds, size_t>::second);
  const Seconds shortest = counts.begin()->first;
  if (commonest % kDay == 0 && shortest >= kDay) {
    // Totals of several days are evenly spaced; chosen days are not.
    const bool is_even =
        commonest == shortest && count >= 3 && 5 * count >= 4 * (stamps.size() - 1);
    return is_even ? commonest : kDay;
  }
  // A shorter spacing is the step, with rows absent, unless it is a rare slip.
  const bool is_slip = 20 * counts.begin()->second < count || commonest % shortest != 0;
  return is_slip ? commonest : shortest;
}

}  // namespace

Intervals find_intervals(std::span<const Seconds> stamps, Source& source, const SourceFile& file,
                         StampAt usual, Seconds known_step) {
  const bool at_midnight = std::ranges::all_of(stamps, [](Seconds t) { return t % kDay == 0; });
  const Setting* interval = source.use("interval");
  Intervals result;
  result.step = interval != nullptr ? interval->duration()
                : known_step > 0    ? known_step
                                    : usual_step(stamps, at_midnight, file);

  StampAt at = usual;
  if (const Setting* key = source.use("stamp")) {
    const std::string& word = key->choice({"start", "middle", "end"});
    at = word == "start" ? StampAt::start : word == "end" ? StampAt::end : StampAt::middle;
  }
  if (at == StampAt::by_rule) {
    at = at_midnight && result.step % kDay == 0 ? StampAt::start : StampAt::end;
  }
  result.lead = at == StampAt::start ? 0 : at == StampAt::end ? result.step : result.step / 2;
  if (at_midnight && result.step % kDay == 0 && source.has("day_start")) {
    result.day_start = day_start_of(source, stamps.front());
    source.note(fmt::format("a date is the day that {} at {} on it (`stamp: {}` changes it)",
                            at == StampAt::end ? "ends" : "starts", source.use("day_start")->value,
                            at == StampAt::end ? "start" : "end"));
  }

  for (size_t i = 1; i < stamps.size() && !result.stray; ++i) {
    const Seconds spacing = stamps[i] - stamps[i - 1];
    if (spacing != result.step && spacing % result.step != 0) result.stray = i;
  }
  return result;
}

std::string stamp_note(const Intervals& intervals) {
  const char* verb = intervals.lead == 0                ? "starts"
                     : intervals.lead == intervals.step ? "ends"
                                                        : "is the middle of";
  return fmt::format("each time {} its interval", verb);
}

Seconds day_start_of(Source& source, Seconds when) {
  const Setting* key = source.use("day_start");
  if (key == nullptr) return 0;
  const std::optional<WrittenClock> clock = parse_written_clock(key->text());
  if (!clock || clock->seconds == kDay) key->fail("must be a time of day, as in \"07:00\"");
  const Setting* zone = clock->has_offset ? nullptr : source.use("timezone");
  if (zone == nullptr) return clock->seconds - clock->offset;
  const int64_t year = date_of(when).year;
  const std::vector<Seconds> seasons{start_of({year, 1, 15}), start_of({year, 7, 15})};
  return clock->seconds -
         std::ranges::min(zone_offsets(seasons, *zone, [](size_t, const auto&) {}));
}

TimeAxis summed_axis(const TimeAxis& axis, const Setting& step, Source& source) {
  const Seconds length = step.duration();
  if (axis.step == 0) step.fail("cannot sum a field that names no time; remove it");
  if (length % axis.step != 0) {
    step.fail(
        fmt::format("is {}, which is not a whole number of the file's steps of {}; it can "
                    "only sum them",
                    step.value, duration_text(axis.step)));
  }
  const bool fits_days = kDay % length == 0;
  const Seconds origin = fits_days ? day_start_of(source, axis.start) : 0;
  const Seconds phase = axis.start - floor_div(axis.start - origin, axis.step) * axis.step;
  if (phase != origin && source.has("day_start") && fits_days) {
    source.use("day_start")
        ->fail(fmt::format(
            "falls inside the file's steps of {} from {}; choose a time at which one starts",
            duration_text(axis.step), time_text(axis.start)));
  }
  const Seconds first =
      fits_days ? phase + ceil_div(axis.start - phase, length) * length : axis.start;
  TimeAxis summed = TimeAxis::covering({first, axis.span().end}, length);
  if (summed.count == 0) {
    step.fail(
        fmt::format("is {}, and the record ({}) holds no whole step of that length; choose "
                    "a shorter one",
                    step.value, span_text(axis.span())));
  }
  return summed;
}

}  // namespace ombros

#include "readers/source/intervals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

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
                         StampAt usual) {
  const bool at_midnight = std::ranges::all_of(stamps, [](Seconds t) { return t % kDay == 0; });
  const Setting* interval = source.use("interval");
  Intervals result;
  result.step = interval != nullptr ? interval->duration() : usual_step(stamps, at_midnight, file);

  StampAt at = usual;
  if (const Setting* key = source.use("stamp")) {
    const std::string& word = key->choice({"start", "middle", "end"});
    at = word == "start" ? StampAt::start : word == "end" ? StampAt::end : StampAt::middle;
  }
  if (at == StampAt::by_rule) {
    at = at_midnight && result.step % kDay == 0 ? StampAt::start : StampAt::end;
  }
  result.lead = at == StampAt::start ? 0 : at == StampAt::end ? result.step : result.step / 2;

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

TimeAxis summed_axis(const TimeAxis& axis, const Setting& step) {
  const Seconds length = step.duration();
  if (axis.step == 0) step.fail("cannot sum a field that names no time; remove it");
  if (length % axis.step != 0) {
    step.fail(
        fmt::format("is {}, which is not a whole number of the file's steps of {}; it can "
                    "only sum them",
                    step.value, duration_text(axis.step)));
  }
  const Seconds phase = axis.start - floor_div(axis.start, axis.step) * axis.step;
  const bool fits_days = kDay % length == 0;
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

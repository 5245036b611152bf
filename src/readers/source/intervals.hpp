#pragma once

#include <optional>
#include <span>

#include "core/time_axis.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// How the stamps of a file name its intervals.
struct Intervals {
  Seconds step = 0;  ///< 0 where one time alone cannot tell
  Seconds lead = 0;  ///< from an interval's start to its stamp
  /// The first stamp that is not a whole number of steps from the one before.
  std::optional<size_t> stray;
  Seconds day_start = 0;  ///< from a date's midnight to the start of its day of readings

  [[nodiscard]] Seconds start_of(Seconds stamp) const { return stamp - lead + day_start; }
};

/// Where a stamp stands in its interval.
enum class StampAt { by_rule, start, middle, end };

/// Works out the intervals from strictly rising stamps and the keys `interval`, `stamp` and
/// `day_start`. By
/// rule a date means that day and a time ends its interval; times that all fall at midnight are
/// dates. `usual` is the habit of the file's provider, and `known_step` the length that it states.
[[nodiscard]] Intervals find_intervals(std::span<const Seconds> stamps, Source& source,
                                       const SourceFile& file, StampAt usual = StampAt::by_rule,
                                       Seconds known_step = 0);

[[nodiscard]] constexpr Seconds time_of_day(Seconds instant) {
  return instant - floor_div(instant, kDay) * kDay;
}

/// A date for midnight, else a time.
[[nodiscard]] inline std::string stamp_text(Seconds stamp) {
  return stamp % kDay == 0 ? date_text(stamp) : time_text(stamp);
}

/// "each time ends its interval".
[[nodiscard]] std::string stamp_note(const Intervals& intervals);

/// The input's `day_start` in UTC, by the standard time of its `timezone` at an instant; 0 if it is
/// not given.
[[nodiscard]] Seconds day_start_of(Source& source, Seconds when);

/// The intervals of the input's `step` that lie wholly inside the span of an axis. They start at
/// its `day_start` or else at midnight UTC, or as soon after that as an interval of the axis does.
[[nodiscard]] TimeAxis summed_axis(const TimeAxis& axis, const Setting& step, Source& source);

}  // namespace ombros

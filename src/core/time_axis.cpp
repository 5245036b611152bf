#include "core/time_axis.hpp"

#include <algorithm>

namespace ombros {
namespace {

/// How many intervals start before an instant.
int64_t count_before(const TimeAxis& axis, Seconds instant) {
  if (!axis.is_consecutive()) {
    return std::ranges::lower_bound(axis.starts, instant) - axis.starts.begin();
  }
  if (axis.step == 0) return instant > axis.start ? axis.count : 0;
  return std::clamp<int64_t>(ceil_div(instant - axis.start, axis.step), 0, axis.count);
}

}  // namespace

std::string span_text(const Span& span) {
  if (span.start % kDay == 0 && span.end % kDay == 0 && span.end > span.start) {
    return date_text(span.start) + " to " + date_text(span.end - kDay);
  }
  return time_text(span.start) + " to " + time_text(span.end);
}

TimeAxis TimeAxis::covering(const Span& span, Seconds step) {
  return {span.start, step, std::max<int64_t>(0, (span.end - span.start) / step)};
}

TimeAxis TimeAxis::from_starts(std::vector<Seconds> starts, Seconds step) {
  TimeAxis axis{starts.empty() ? 0 : starts.front(), step, std::ssize(starts)};
  const auto jumps = [step](Seconds a, Seconds b) { return b - a != step; };
  if (std::ranges::adjacent_find(starts, jumps) != starts.end()) axis.starts = std::move(starts);
  return axis;
}

std::optional<int64_t> TimeAxis::find(Seconds instant) const {
  const int64_t index = count_before(*this, instant);
  if (index == count || start_of(index) != instant) return std::nullopt;
  return index;
}

TimeAxis::Slice TimeAxis::inside(const Span& span) const {
  const int64_t first = count_before(*this, span.start);
  return {first, std::max<int64_t>(0, count_before(*this, span.end - step + 1) - first)};
}

TimeAxis TimeAxis::cut(const Slice& slice) const {
  if (is_consecutive()) return {start_of(slice.first), step, slice.count};
  const auto first = starts.begin() + slice.first;
  return from_starts({first, first + slice.count}, step);
}

}  // namespace ombros

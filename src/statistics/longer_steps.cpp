#include "statistics/longer_steps.hpp"

#include <algorithm>
#include <cassert>

#include "statistics/aggregation.hpp"

namespace ombros {

TimeAxis lined_up(const TimeAxis& time, Seconds step, Seconds origin) {
  assert(time.is_consecutive() && step >= time.step);
  const Seconds first_in_line = origin + ceil_div(time.start - origin, step) * step;
  const Seconds start = time.start_of((first_in_line - time.start + time.step / 2) / time.step);
  return {start, step, std::max<int64_t>(0, (time.span().end - start) / step)};
}

std::vector<float> on_longer_steps(std::span<const float> depths_mm, const TimeAxis& time,
                                   const TimeAxis& longer) {
  if (longer.count == 0) return {};
  const Seconds step = time.step;
  depths_mm = depths_mm.subspan((longer.start - time.start) / step);
  if (longer.step == step) return {depths_mm.begin(), depths_mm.end()};
  if (longer.step % step == 0) return aggregate(depths_mm, longer.step / step);
  std::vector<float> sums_mm(longer.count);
  for (int64_t i = 0; i < longer.count; ++i) {
    const Span span{i * longer.step, (i + 1) * longer.step};
    for (int64_t t = span.start / step; t * step < span.end; ++t) {
      const Seconds inside = std::min(span.end, (t + 1) * step) - std::max(span.start, t * step);
      sums_mm[i] += depths_mm[t] * static_cast<float>(inside) / static_cast<float>(step);
    }
  }
  return sums_mm;
}

}  // namespace ombros

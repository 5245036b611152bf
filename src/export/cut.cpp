#include "export/cut.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "readers/source/words.hpp"

namespace ombros::exports {

Cut::Cut(const Selection& selection, int64_t member, const TimeAxis::Slice& slice, std::string stem,
         std::optional<Seconds> start, std::string gapless_for)
    : selection_(selection),
      member_(member),
      slice_(slice),
      stem_(std::move(stem)),
      gapless_for_(std::move(gapless_for)),
      periods_{selection.periods.time.cut(slice), selection.periods.months} {
  TimeAxis& time = periods_.time;
  const Seconds shift = start.value_or(time.start) - time.start;
  time.start += shift;
  for (Seconds& instant : time.starts) instant += shift;
}

void Cut::stream(const Ensemble::Visitor& visit) {
  totals_mm_.assign(map().count(), 0);
  missing_.assign(map().count(), 0);
  selection_.stream(member_, slice_, [&](int64_t first, std::span<const float> depths_mm) {
    tally(first, depths_mm);
    visit(first - slice_.first, depths_mm);
  });
}

void Cut::tally(int64_t first, std::span<const float> depths_mm) {
  const int64_t places = map().count();
  for (int64_t at = 0; at < std::ssize(depths_mm); at += places) {
    for (int64_t place = 0; place < places; ++place) {
      totals_mm_[place] += depths_mm[at + place];
      missing_[place] += std::isnan(depths_mm[at + place]) ? 1 : 0;
    }
  }
  if (gapless_for_.empty() || std::ranges::max(missing_) == 0) return;
  const auto is_missing = [](float depth_mm) { return std::isnan(depth_mm); };
  const int64_t gap = std::ranges::find_if(depths_mm, is_missing) - depths_mm.begin();
  refuse_gap(first + gap / places, gap % places);
}

void Cut::refuse_gap(int64_t period, int64_t place) const {
  const Grid* grid = map().grid();
  const std::string where =
      grid == nullptr
          ? in_quotes(map().stations()[place].id)
          : fmt::format("x {:.9g}, y {:.9g}", grid->x(place % grid->nx), grid->y(place / grid->nx));
  throw InputError(fmt::format(
      "member {} has no value at {} in the step from {}, and --format {} cannot show a gap. Add "
      "--missing zero to write gaps as dry, or choose other dates or places",
      realization(), where, time_text(selection_.periods.start_of(period)), gapless_for_));
}

Cut::Total Cut::total(std::optional<int64_t> place) const {
  if (place) return {totals_mm_[*place], missing_[*place]};
  Total mean;
  for (int64_t i = 0; i < map().count(); ++i) {
    if (map().weights[i] == 0) continue;
    mean.depth_mm += map().weights[i] * totals_mm_[i];
    mean.missing += missing_[i];
  }
  return mean;
}

}  // namespace ombros::exports

#include "report/sources/pieces.hpp"

#include <algorithm>
#include <cmath>

namespace ombros::report {
namespace {

/// The record, moved by whole years, over the members' steps.
class Overlay {
 public:
  Overlay(const TimeAxis& record, const TimeAxis& members)
      : record_(record), members_(members), factor_(record.step / members.step) {}

  /// The members' step under the record's step `i`.
  [[nodiscard]] int64_t step_under(int64_t i, int64_t years) const {
    const Seconds start = add_years(record_.start, years) - members_.start;
    return floor_div(start + members_.step / 2, members_.step) + i * factor_;
  }

  /// The record's steps that have members' steps under them.
  [[nodiscard]] TimeAxis::Slice covered(int64_t years) const {
    const int64_t offset = step_under(0, years);
    const int64_t first = std::max<int64_t>(0, ceil_div(-offset, factor_));
    const int64_t end = std::min(record_.count, floor_div(members_.count - offset, factor_));
    return {first, std::max<int64_t>(0, end - first)};
  }

  /// How many observed values meet simulated ones. One step a day is enough to tell.
  [[nodiscard]] double score(int64_t years, std::span<const float> weights,
                             const std::vector<bool>& given) const {
    const TimeAxis::Slice slice = covered(years);
    const int64_t offset = step_under(0, years);
    const int64_t stride = std::clamp<int64_t>(kDay / record_.step, 1, 1 + slice.count / 1000);
    double total = 0;
    for (int64_t i = slice.first; i < slice.first + slice.count; i += stride) {
      if (given.empty() || !given[offset + i * factor_]) total += weights[i];
    }
    return total * static_cast<double>(stride);
  }

 private:
  const TimeAxis& record_;
  const TimeAxis& members_;
  int64_t factor_;
};

int64_t year_of(Seconds instant) { return date_of(instant).year; }

}  // namespace

Cutting cut_members(const TimeAxis& record, std::span<const float> weights, const TimeAxis& members,
                    const std::vector<bool>& given, bool follows_dates) {
  const Overlay overlay(record, members);
  const int64_t earliest = year_of(members.start) - year_of(record.span().end) - 1;
  const int64_t latest = year_of(members.span().end) - year_of(record.start) + 1;
  const int64_t record_years = year_of(record.span().end) - year_of(record.start) + 2;
  const int64_t last_tried = std::min(latest, earliest + record_years + (given.empty() ? 2 : 1000));
  int64_t shift = 0;
  double best = 0;
  for (int64_t years = earliest; years <= last_tried; ++years) {
    const double score = overlay.score(years, weights, given);
    if (score <= best * (1 + 1e-4) + (best > 0 ? 1 : 0)) continue;  // a leap day decides nothing
    best = score;
    shift = years;
  }
  const double on_own_dates = overlay.score(0, weights, given);
  if (on_own_dates > 0 && on_own_dates >= (follows_dates ? 0.02 : 0.98) * best) shift = 0;
  if (best == 0 && on_own_dates == 0) return {};

  const TimeAxis::Slice slice = overlay.covered(shift);
  Cutting cutting{slice, {overlay.step_under(slice.first, shift)}, shift == 0};
  if (!given.empty() || (follows_dates && shift == 0)) return cutting;
  const Seconds length = slice.count * record.step;
  const int64_t steps = length / members.step;
  const int64_t stride = std::max<int64_t>(1, ceil_div(length - 2 * kDay, 365 * kDay + 6 * kHour));
  const int64_t leap_steps = length > 300 * kDay ? 2 * kDay / members.step : 0;
  for (int64_t years = shift + floor_div(earliest - shift, stride) * stride; years <= latest;
       years += stride) {
    const int64_t first = overlay.step_under(slice.first, years);
    const int64_t inside = std::clamp<int64_t>(first, 0, members.count - steps);
    if (years != shift && std::abs(inside - first) <= leap_steps) {
      cutting.first_steps.push_back(inside);
    }
  }
  return cutting;
}

std::vector<Piece> choose_pieces(std::span<const int64_t> first_steps, int64_t members,
                                 int64_t most) {
  std::vector<Piece> pieces;
  for (int64_t member = 0; member < std::min(members, most); ++member) {
    const int64_t count = std::clamp<int64_t>(most / members, 1, std::ssize(first_steps));
    for (const int64_t first : first_steps.first(count)) pieces.push_back({member, first});
  }
  return pieces;
}

}  // namespace ombros::report

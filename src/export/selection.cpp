#include "export/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace ombros::exports {
namespace {

/// "0-9, 20-29".
std::string realizations_text(const Ensemble& ensemble) {
  std::vector<std::string> runs;
  for (int64_t first = 0, last = 0; first < ensemble.size(); first = ++last) {
    const int32_t number = ensemble.realization(first);
    while (last + 1 < ensemble.size() &&
           ensemble.realization(last + 1) - number == last + 1 - first) {
      ++last;
    }
    runs.push_back(last == first ? std::to_string(number)
                                 : fmt::format("{}-{}", number, ensemble.realization(last)));
  }
  return list_text(runs);
}

/// Sums the store's steps to periods, in double precision.
class PeriodSums {
 public:
  PeriodSums(const Selection& selection, int64_t member)
      : selection_(selection),
        member_(member),
        time_(selection.ensemble.time()),
        sums_(place_count(selection.ensemble.places())) {}

  /// Some periods at the store's places.
  std::vector<float> read(int64_t first, int64_t count) {
    const Periods& periods = selection_.periods;
    const bool are_steps = periods.months == 0 && periods.time.step == time_.step;
    const TimeAxis::Slice steps =
        time_.step == 0
            ? TimeAxis::Slice{0, 1}
            : time_.inside({periods.start_of(first), periods.end_of(first + count - 1)});
    if (are_steps && steps.count == count) return read_steps(steps.first, count);
    std::vector<float> depths_mm;
    depths_mm.reserve(count * sums_.size());
    piece_.clear();
    piece_first_ = steps.first;
    end_ = steps.first + steps.count;
    for (int64_t period = first; period < first + count; ++period) {
      sum_over({periods.start_of(period), periods.end_of(period)});
      for (const double sum : sums_) depths_mm.push_back(static_cast<float>(sum));
    }
    return depths_mm;
  }

 private:
  [[nodiscard]] std::vector<float> read_steps(int64_t first, int64_t count) const {
    std::vector<float> depths_mm = selection_.ensemble.read_steps(first, count, member_);
    if (selection_.missing_is_dry) {
      for (float& depth_mm : depths_mm) depth_mm = std::isnan(depth_mm) ? 0 : depth_mm;
    }
    return depths_mm;
  }

  void sum_over(const Span& period) {
    const TimeAxis::Slice steps = time_.inside(period);
    const bool is_whole = steps.count * time_.step == period.end - period.start;
    std::ranges::fill(sums_, is_whole || selection_.missing_is_dry ? 0 : kUnknown);
    const int64_t places = std::ssize(sums_);
    for (int64_t step = steps.first; step < steps.first + steps.count; ++step) {
      if ((step - piece_first_) * places == std::ssize(piece_)) {
        piece_ = read_steps(step, std::min(Ensemble::steps_in_piece(places), end_ - step));
        piece_first_ = step;
      }
      const float* depths_mm = &piece_[(step - piece_first_) * places];
      for (int64_t place = 0; place < places; ++place) sums_[place] += depths_mm[place];
    }
  }

  const Selection& selection_;
  int64_t member_;
  const TimeAxis& time_;
  std::vector<double> sums_;
  std::vector<float> piece_;  ///< the steps in hand, from `piece_first_` on
  int64_t piece_first_ = 0;
  int64_t end_ = 0;  ///< of the steps that this read needs
};

}  // namespace

std::vector<int64_t> choose_members(const Ensemble& ensemble,
                                    const std::vector<MemberRange>& ranges) {
  if (ensemble.size() == 0) {
    throw InputError(fmt::format(
        "{}: holds a fit and no members; run the experiment with `realizations` above 0",
        ensemble.front().file().string()));
  }
  std::vector<bool> is_chosen(ensemble.size(), ranges.empty());
  for (const MemberRange& range : ranges) {
    int64_t next = range.first;
    for (int64_t member = 0; member < ensemble.size() && next <= range.last; ++member) {
      if (ensemble.realization(member) != next) continue;
      is_chosen[member] = true;
      ++next;
    }
    if (next <= range.last) {
      throw InputError(fmt::format("--realizations: there is no finished member {}; choose from {}",
                                   next, realizations_text(ensemble)));
    }
  }
  std::vector<int64_t> members;
  for (int64_t member = 0; member < ensemble.size(); ++member) {
    if (is_chosen[member]) members.push_back(member);
  }
  return members;
}

void Selection::stream(int64_t member, const TimeAxis::Slice& slice,
                       const Ensemble::Visitor& visit) const {
  const int64_t piece =
      Ensemble::steps_in_piece(std::max(place_count(ensemble.places()), map.count()));
  PeriodSums sums(*this, member);
  std::vector<float> mapped_mm;
  for (int64_t first = slice.first, end = first + slice.count; first < end; first += piece) {
    const int64_t count = std::min(piece, end - first);
    const std::vector<float> stored_mm = sums.read(first, count);
    if (!map.ends.empty()) map.apply(stored_mm, count, missing_is_dry ? 0 : kMissing, mapped_mm);
    visit(first, map.ends.empty() ? stored_mm : mapped_mm);
  }
}

}  // namespace ombros::exports

#include "export/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "schema/sources.hpp"
#include "statistics/aggregation.hpp"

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

/// Sums steps of the store's time axis to periods.
class PeriodSums {
 public:
  /// Gives some steps as (time, place).
  using Reader = std::function<std::vector<float>(int64_t first, int64_t count)>;

  PeriodSums(const Selection& selection, int64_t places, Reader reader)
      : periods_(selection.periods),
        time_(selection.ensemble.time()),
        places_(places),
        absent_step_(selection.missing_is_dry ? 0 : kMissing),
        reader_(std::move(reader)) {}

  /// Some periods as (period, place).
  std::vector<float> read(int64_t first, int64_t count) {
    if (time_.step == 0) return reader_(0, 1);
    const Span span{periods_.start_of(first), periods_.end_of(first + count - 1)};
    std::vector<float> sums;
    if (periods_.months == 0 && !periods_.time.is_consecutive()) {
      return reader_(time_.inside(span).first, count);  // the store's own steps, with their jumps
    }
    if (periods_.months == 0 && is_whole(span)) {
      if (periods_.time.step == time_.step) return reader_(time_.inside(span).first, count);
      append_sums(time_.inside(span), periods_.time.step / time_.step, sums);
      return sums;
    }
    for (int64_t i = first; i < first + count; ++i) {
      const Span period{periods_.start_of(i), periods_.end_of(i)};
      const TimeAxis::Slice steps = time_.inside(period);
      if (steps.count == 0 || (!is_whole(period) && std::isnan(absent_step_))) {
        sums.insert(sums.end(), places_, absent_step_);
      } else {
        append_sums(steps, steps.count, sums);
      }
    }
    return sums;
  }

 private:
  [[nodiscard]] bool is_whole(const Span& span) const {
    return time_.inside(span).count * time_.step == span.end - span.start;
  }

  void append_sums(const TimeAxis::Slice& steps, int64_t factor, std::vector<float>& sums) {
    StepAggregator aggregator(places_, factor);
    const int64_t piece = Ensemble::steps_in_piece(places_);
    for (int64_t step = steps.first, end = step + steps.count; step < end; step += piece) {
      aggregator.add(reader_(step, std::min(piece, end - step)), sums);
    }
  }

  const Periods& periods_;
  const TimeAxis& time_;
  int64_t places_;
  float absent_step_;  ///< what a step counts for that the store's axis jumps over
  Reader reader_;
};

/// How many places the store's marks of known rain have in a step; 0 without such marks.
int64_t known_places(const Ensemble& ensemble) {
  const StoreReader& store = ensemble.front();
  return store.has(kKnown) ? std::ssize(store.read_rows(kKnown, 0, 1)) : 0;
}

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
  PeriodSums sums(*this, place_count(ensemble.places()), [&](int64_t first, int64_t count) {
    std::vector<float> depths_mm = ensemble.read_steps(first, count, member);
    if (missing_is_dry) {
      for (float& depth_mm : depths_mm) depth_mm = std::isnan(depth_mm) ? 0 : depth_mm;
    }
    return depths_mm;
  });
  std::vector<float> mapped_mm;
  for (int64_t first = slice.first, end = first + slice.count; first < end; first += piece) {
    const int64_t count = std::min(piece, end - first);
    const std::vector<float> stored_mm = sums.read(first, count);
    if (!map.ends.empty()) map.apply(stored_mm, count, missing_is_dry ? 0 : kMissing, mapped_mm);
    visit(first, map.ends.empty() ? stored_mm : mapped_mm);
  }
}

bool Selection::is_filled_record() const {
  const int64_t places = known_places(ensemble);
  return places == 1 || places == place_count(ensemble.places());
}

std::vector<float> Selection::filled_steps(const TimeAxis::Slice& slice) const {
  const int64_t places = known_places(ensemble);
  PeriodSums sums(*this, places, [&](int64_t first, int64_t count) {
    std::vector<float> marks = ensemble.front().read_rows(kKnown, first, count);
    for (float& mark : marks) mark = mark == 0 ? 1 : 0;
    return marks;
  });
  std::vector<float> stored = sums.read(slice.first, slice.count);
  std::vector<float> mapped;
  if (places == 1) {
    for (const float count : stored) mapped.insert(mapped.end(), map.count(), count);
  } else if (map.ends.empty()) {
    return stored;
  } else {
    map.apply(stored, slice.count, 0, mapped);
  }
  return mapped;
}

}  // namespace ombros::exports

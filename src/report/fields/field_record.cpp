#include "report/fields/field_record.hpp"

#include <algorithm>
#include <cmath>

#include "core/grid_stack.hpp"

namespace ombros::report {

FieldSummary FieldSummary::of(std::span<const float> depths_mm, float wet_above_mm, int32_t type) {
  double total = 0;
  int64_t known = 0;
  int64_t wet = 0;
  for (const float depth : depths_mm) {
    if (std::isnan(depth)) continue;
    total += depth;
    ++known;
    wet += depth > wet_above_mm ? 1 : 0;
  }
  const auto count = static_cast<double>(known);
  return {static_cast<float>(total / count), static_cast<float>(static_cast<double>(wet) / count),
          type};
}

FieldRecord::FieldRecord(const ReportInput& input)
    : grid(std::get<Grid>(input.ensemble.places())),
      wet_above_mm(static_cast<float>(input.traits.wet_threshold_mm)) {
  const Group& observed = input.group(kObservedGroup);
  ObservedFields stored = read_observed_fields(observed);
  elevation_m = stored.elevation_m;
  if (input.outside) {
    read_outside(*input.outside);
  } else {
    read_stored(std::move(stored));
    kept_mm_ = sampled_fields_mm(observed);
  }
}

void FieldRecord::read_stored(ObservedFields stored) {
  time = stored.time;
  training = stored.training;
  type_names = std::move(stored.type_names);
  kept_steps_ = std::move(stored.sample_steps);
  for (int64_t step = 0; step < time.count; ++step) {
    summaries.push_back({stored.means_mm[step], stored.wet_shares[step], stored.types[step]});
  }
}

void FieldRecord::read_outside(const Outside& outside) {
  constexpr int64_t kKeptValues = 16'000'000;
  const GridStack& stack = *outside.grids;
  training = outside.period.resolve(stack.time().span());
  const TimeAxis::Slice slice = stack.time().inside(training);
  time = stack.time().cut(slice);
  const int64_t stride = ceil_div(time.count * grid.cells(), kKeptValues);
  for (int64_t step = 0; step < time.count; ++step) {
    const GridStack::SharedField depths_mm = stack.field(slice.first + step);
    summaries.push_back(FieldSummary::of(*depths_mm, wet_above_mm));
    if (step % stride != 0) continue;
    kept_steps_.push_back(static_cast<int32_t>(step));
    outside_mm_.insert(outside_mm_.end(), depths_mm->begin(), depths_mm->end());
  }
  kept_mm_ = outside_mm_;
}

std::span<const float> FieldRecord::field(int64_t step) const {
  const auto found = std::ranges::lower_bound(kept_steps_, step);
  if (found == kept_steps_.end() || *found != step) return {};
  return kept_mm_.subspan((found - kept_steps_.begin()) * grid.cells(), grid.cells());
}

}  // namespace ombros::report

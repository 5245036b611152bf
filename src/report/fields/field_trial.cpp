#include "report/fields/field_trial.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ombros::report {

FieldTrial::FieldTrial(const ReportInput& input, const FieldRecord& record)
    : input_(input), record_(record) {
  is_dated_ = !input.traits.has_independent_steps || !input.known.is_empty();
  const Span period = input.ensemble.time().span();
  const bool uses_period = input.traits.follows_dates && record.time.inside(period).count > 0;
  const TimeAxis::Slice slice = record.time.inside(uses_period ? period : record.training);
  for (int64_t step = slice.first; step < slice.first + slice.count; ++step) {
    if (!std::isnan(record.summaries[step].mean_mm)) steps_.push_back(step);
  }
  if (steps_.empty()) return;
  constexpr int64_t kCheapValues = 400'000'000;
  const int64_t most_pieces =
      std::clamp<int64_t>(kCheapValues / (std::ssize(steps_) * record.grid.cells()), 30, 200);
  is_dated_ ? pair_by_date(most_pieces) : pair_as_pool(most_pieces);
  drop_given();
}

TimeAxis FieldTrial::time() const {
  return TimeAxis::covering({start_of(0), record_.time.end_of(steps_.back())}, record_.time.step);
}

void FieldTrial::pair_by_date(int64_t most_pieces) {
  const TimeAxis days = time();
  const auto day_of = [&](int64_t step) {
    return (record_.time.start_of(step) - days.start) / days.step;
  };
  std::vector<float> weights(days.count);
  for (const int64_t step : steps_) weights[day_of(step)] = 1;
  Cutting cutting =
      cut_members(days, weights, input_.ensemble.time(), {}, input_.traits.follows_dates);
  std::erase_if(steps_, [&](int64_t step) {
    const int64_t offset = day_of(step) - cutting.record.first;
    return offset < 0 || offset >= cutting.record.count;
  });
  if (steps_.empty()) return;
  for (const int64_t step : steps_) offsets_.push_back(day_of(step) - cutting.record.first);
  if (!input_.known.is_empty()) cutting.first_steps.resize(1);  // others have other gaps
  pieces_ = choose_pieces(cutting.first_steps, input_.ensemble.size(), most_pieces);
  has_same_dates_ = cutting.has_same_dates;
}

// A piece may run on into the next member. Where the fields are too few for ten pieces, the record
// is thinned evenly.
void FieldTrial::pair_as_pool(int64_t most_pieces) {
  const int64_t steps = input_.ensemble.time().count;
  const int64_t fields = steps * input_.ensemble.size();
  const int64_t count = std::clamp<int64_t>(fields / 10, 1, std::ssize(steps_));
  for (int64_t i = 0; i < count; ++i) steps_[i] = steps_[i * std::ssize(steps_) / count];
  steps_.resize(count);
  offsets_.resize(count);
  std::iota(offsets_.begin(), offsets_.end(), 0);
  for (int64_t piece = 0; piece < std::min(fields / count, most_pieces); ++piece) {
    pieces_.push_back({piece * count / steps, piece * count % steps});
  }
}

void FieldTrial::drop_given() {
  if (input_.known.is_empty()) return;
  size_t kept = 0;
  for (size_t i = 0; i < cases(); ++i) {
    if (std::isnan(observed(i).summary.mean_mm)) continue;
    steps_[kept] = steps_[i];
    offsets_[kept++] = offsets_[i];
  }
  steps_.resize(kept);
  offsets_.resize(kept);
}

Piece FieldTrial::locate(size_t piece, size_t index) const {
  const int64_t steps = input_.ensemble.time().count;
  const int64_t step = pieces_[piece].first_step + offsets_[index];
  return {pieces_[piece].member + step / steps, step % steps};
}

FieldTrial::Case FieldTrial::masked(std::vector<float> depths_mm, size_t index,
                                    int32_t type) const {
  const std::span<const float> observed_mm = record_.field(steps_[index]);
  if (observed_mm.empty()) return {FieldSummary::of(depths_mm, record_.wet_above_mm, type)};
  const int64_t step = locate(0, index).first_step;
  for (int64_t cell = 0; cell < std::ssize(depths_mm); ++cell) {
    if (std::isnan(observed_mm[cell]) || input_.known.has(step, cell)) depths_mm[cell] = kMissing;
  }
  return {FieldSummary::of(depths_mm, record_.wet_above_mm, type), std::move(depths_mm)};
}

FieldTrial::Case FieldTrial::observed(size_t index) const {
  FieldSummary summary = record_.summaries[steps_[index]];
  const float ratio = input_.depth_ratio(start_of(index));
  summary.mean_mm *= ratio;
  if (const std::span<const float> kept_mm = record_.field(steps_[index]); !kept_mm.empty()) {
    std::vector<float> depths_mm(kept_mm.begin(), kept_mm.end());
    for (float& depth_mm : depths_mm) depth_mm *= ratio;
    return masked(std::move(depths_mm), index, summary.type);
  }
  return {input_.known.is_empty() ? summary : FieldSummary{}};  // it may include given cells
}

FieldTrial::Case FieldTrial::simulated(size_t piece, size_t index) const {
  const auto [member, step] = locate(piece, index);
  const Ensemble& ensemble = input_.ensemble;
  const auto [store, in_store] = ensemble.locate(member);
  const int32_t type = record_.type_names.empty()
                           ? -1
                           : store.read_integer_steps(step, 1, in_store, kWeatherType).front();
  return masked(ensemble.read_steps(step, 1, member), index, type);
}

}  // namespace ombros::report

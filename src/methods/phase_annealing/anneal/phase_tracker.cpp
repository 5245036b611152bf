#include "methods/phase_annealing/anneal/phase_tracker.hpp"

#include <algorithm>

namespace ombros::phase_annealing {

PhaseTracker::PhaseTracker(const Target& target, const TrialTables& tables, const Spectrum& start,
                           Context& context)
    : model_(target.model),
      lattice_(model_.lattice),
      tables_(tables),
      context_(context),
      product_responses_(response_of(model_, target.reference, context)),
      field_(lattice_.field_of(start, &context)),
      row_change_(2 * lattice_.pitch),
      projections_(2 * lattice_.pitch * kTracked) {
  Plane both = field_;
  current_.sums = target.condition_and_sum(both, context);
  current_.unconditional_squares = kernel_.squares(field_.data(), model_.mask_view())[0];
  // beta_g = <Lambda_g, Y + Z>
  for (size_t i = 0; i < both.size(); ++i) both[i] = model_.mask[i] * (both[i] + field_[i]);
  current_.gauges.resize(2 * tables.gauge_lanes);
  for (int64_t g = 0; g < model_.gauge_count(); ++g) {
    current_.gauges[g] = target.gauge_scores[g] - field_[model_.gauge_slots[g]];
    current_.gauges[tables.gauge_lanes + g] =
        kernel_.dot(model_.weights_of(g), both.data(), lattice_.plane_size());
  }
  trial_ = current_;
}

void PhaseTracker::enter_row(int64_t v, std::span<const int32_t> columns) {
  for (const int32_t u : columns) {
    const int64_t f = v * lattice_.fft.spectrum_columns() + u;
    for (int64_t g = 0; g < 2 * tables_.gauge_lanes; g += kLanes) {
      __builtin_prefetch(&tables_.pulls[2 * tables_.gauge_lanes * f + g]);
    }
    __builtin_prefetch(&tables_.sum_responses[f]);
    __builtin_prefetch(&tables_.doubled_waves[f]);
    __builtin_prefetch(&product_responses_[f]);
  }
  if (has_changed_) {
    kernel_.add_wave(field_.data(), row_change_.data(), lattice_.wave_along_y(v_),
                     lattice_.grid.ny + 1, lattice_.pitch, field_.data());
    std::ranges::fill(row_change_, 0.0);
    has_changed_ = false;
  }
  v_ = v;
  kernel_.project(field_.data(), model_.mask_view(), lattice_.wave_along_y(v), projections_.data());
}

Sums PhaseTracker::propose(int64_t u, Complex change) {
  const int64_t f = v_ * lattice_.fft.spectrum_columns() + u;
  const double* wave = lattice_.wave_along_x(u);
  u_ = u;
  // The difference of a wave between neighbours is the wave times exp(i frequency) - 1.
  factors_ = {change, times(change, {wave[1] - 1, wave[lattice_.pitch + 1]}),
              times(change, lattice_.wave_along_y(v_)[1] - 1.0)};
  PerTracked gains = kernel_.overlaps(projections_.data(), wave, factors_, lattice_.pitch);
  for (int j = 0; j < kTracked; ++j) {
    const Complex d = factors_[j];
    gains[j] = 4 * gains[j] + 2 * model_.cell_count * times(d, std::conj(d)).real() +
               2 * times(times(d, d), tables_.doubled_waves[f]).real();
  }
  const int64_t stride = 2 * tables_.gauge_lanes;
  const double kriged_squares = kernel_.try_gauges(
      {tables_.gauge_lanes, tables_.gauge_waves_x.data() + stride * u,
       tables_.gauge_waves_y.data() + stride * v_, tables_.pulls.data() + stride * f,
       current_.gauges.data(), trial_.gauges.data()},
      change);
  const Sums& now = current_.sums;
  trial_.unconditional_squares = current_.unconditional_squares + gains[0];
  trial_.sums = {now.values + 2 * times(change, tables_.sum_responses[f]).real(),
                 trial_.unconditional_squares + kriged_squares,
                 now.products + 2 * times(change, product_responses_[f]).real(),
                 now.steps_x + gains[1], now.steps_y + gains[2]};
  return trial_.sums;
}

void PhaseTracker::accept() {
  kernel_.absorb(lattice_.wave_along_x(u_), factors_,
                 &tables_.doubled_rows[2 * lattice_.pitch * v_], tables_.column_counts.data(),
                 lattice_.pitch, projections_.data(), row_change_.data());
  current_.sums = trial_.sums;
  current_.unconditional_squares = trial_.unconditional_squares;
  current_.gauges.swap(trial_.gauges);
  has_changed_ = true;
}

const Plane& PhaseTracker::proposed_field() {
  const int64_t pitch = lattice_.pitch;
  const double* wave = lattice_.wave_along_x(u_);
  proposed_row_ = row_change_;
  for (int64_t x = 0; x < pitch; ++x) {
    const Complex added = times(factors_[0], {wave[x], wave[pitch + x]});
    proposed_row_[x] += added.real();
    proposed_row_[pitch + x] += added.imag();
  }
  proposed_field_.resize(field_.size());
  kernel_.add_wave(field_.data(), proposed_row_.data(), lattice_.wave_along_y(v_),
                   lattice_.grid.ny + 1, pitch, proposed_field_.data());
  model_.add_kriged(std::span(trial_.gauges).first(model_.gauge_count()), proposed_field_,
                    context_);
  return proposed_field_;
}

}  // namespace ombros::phase_annealing

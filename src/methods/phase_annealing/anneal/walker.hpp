#pragma once

#include "methods/phase_annealing/anneal/objective.hpp"

namespace ombros::phase_annealing {

/// A field that changes by one Fourier coefficient at a time, and knows its sums. Trials come in
/// runs within one row of the spectrum.
class Walker {
 public:
  virtual ~Walker() = default;

  /// Starts a run of trials at these columns of row `v`.
  virtual void enter_row(int64_t v, std::span<const int32_t> columns) = 0;
  /// The sums if the coefficient in column `u` changed by `change`, and its mirror with it.
  virtual Sums propose(int64_t u, Complex change) = 0;
  /// Keeps the last proposal.
  virtual void accept() = 0;
  /// The conditioned field Z of the last proposal.
  virtual const Plane& proposed_field() = 0;
};

/// The plain way, with a full transform for each trial: the yardstick for PhaseTracker.
class FullTransformWalker final : public Walker {
 public:
  FullTransformWalker(const Target& target, Spectrum start, Context& context)
      : target_(target), context_(context), current_(std::move(start)) {}

  void enter_row(int64_t v, std::span<const int32_t> /*columns*/) override { row_ = v; }
  Sums propose(int64_t u, Complex change) override {
    const Lattice& lattice = target_.model.lattice;
    const int64_t frequency = row_ * lattice.fft.spectrum_columns() + u;
    trial_ = current_;
    lattice.set(trial_, frequency, current_[frequency] + change);
    field_ = lattice.field_of(trial_);
    return target_.condition_and_sum(field_, context_);
  }
  void accept() override { current_.swap(trial_); }
  const Plane& proposed_field() override { return field_; }

 private:
  const Target& target_;
  Context& context_;
  Spectrum current_;
  Spectrum trial_;
  Plane field_;
  int64_t row_ = 0;
};

}  // namespace ombros::phase_annealing

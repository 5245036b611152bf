#include "methods/phase_annealing/anneal/sweeps.hpp"

#include <algorithm>

namespace ombros::phase_annealing {
namespace {

/// T falls by this factor a sweep, and by less where that would pass far beyond the tolerance.
constexpr double kFastestCooling = 4;
constexpr double kSlowestCooling = 1.2;

class Sweeper {
 public:
  Sweeper(const Target& target, Spectrum start, Context& context)
      : target_(target),
        lattice_(target.model.lattice),
        context_(context),
        spectrum_(std::move(start)),
        scratch_(spectrum_),
        field_(lattice_.plane_size()) {
    lattice_.fft.inverse_window(scratch_, field_, lattice_.pitch, &context_);
    centre();
  }

  [[nodiscard]] double objective() const {
    return 1 - target_.correlation(sums_) + target_.drift(sums_);
  }
  [[nodiscard]] Plane take_field() { return std::move(field_); }

  void sweep(double temperature) {
    const FieldModel& model = target_.model;
    // At a gain equal to the correlation, a sweep leaves the variance as it is.
    const double gain =
        std::clamp(target_.correlation(sums_) + 3 * (target_.deviation(sums_) - 1), 0.0, 1.5);
    lattice_.for_each_band(context_, [&](int64_t first, int64_t end) {
      const int64_t rows = end == lattice_.grid.ny ? end + 1 : end;  // with the Plane's margin
      for (int64_t i = first * lattice_.pitch; i < rows * lattice_.pitch; ++i) {
        field_[i] = target_.reference[i] - gain * model.mask[i] * field_[i];
      }
    });
    lattice_.fft.forward_window(field_, lattice_.pitch, scratch_, &context_);
    const double per_cell = 1 / static_cast<double>(lattice_.fft.rows() * lattice_.fft.columns());
    lattice_.for_each_piece(context_, [&](int64_t, std::span<const int32_t> frequencies) {
      for (const int32_t f : frequencies) {
        const double amplitude = model.amplitudes[f];
        const double step = std::min(1.0, amplitude * amplitude / temperature);
        const Complex moved = spectrum_[f] + step * per_cell * scratch_[f];
        const double length = std::sqrt(moved.real() * moved.real() + moved.imag() * moved.imag());
        const Complex turned = length > 0 ? moved * (amplitude / length) : spectrum_[f];
        lattice_.set(spectrum_, f, turned);
        lattice_.set(scratch_, f, turned);
      }
    });
    // The four frequencies that are their own mirror carry nothing.
    const int64_t width = lattice_.fft.spectrum_columns();
    for (const int64_t row : {int64_t{0}, lattice_.fft.rows() / 2}) {
      scratch_[row * width] = scratch_[(row + 1) * width - 1] = 0;
    }
    lattice_.fft.inverse_window(scratch_, field_, lattice_.pitch, &context_);
    centre();
  }

 private:
  /// No wave carries the mean of the mask, so it is taken out directly.
  void centre() {
    const FieldModel& model = target_.model;
    const double mean =
        kernels().dot(field_.data(), model.mask.data(), std::ssize(field_)) / model.cell_count;
    for (double& value : field_) value -= mean;
    sums_ = target_.sums_of(field_);
  }

  const Target& target_;
  const Lattice& lattice_;
  Context& context_;
  Spectrum spectrum_;
  Spectrum scratch_;
  Plane field_;  ///< Y; within a sweep, its misfit
  Sums sums_;
};

}  // namespace

Annealed anneal_in_sweeps(const Target& target, Spectrum start, const Stop& stop,
                          Context& context) {
  constexpr double kRounding = 1e-7;  // so that the stored single-precision value is below too
  const int64_t phases = std::ssize(target.model.lattice.free_frequencies());
  Sweeper sweeper(target, std::move(start), context);
  Annealed result{.objective = sweeper.objective()};
  double temperature = std::pow(std::ranges::max(target.model.amplitudes), 2);
  while (result.objective > stop.tolerance - kRounding &&
         result.trials + phases <= stop.max_trials) {
    context.poll();
    sweeper.sweep(temperature);
    result.trials += phases;
    result.objective = sweeper.objective();
    // With the spectrum of an exponential covariance the objective goes as the cube root of T.
    temperature /= std::clamp(std::pow(result.objective / stop.tolerance, 3), kSlowestCooling,
                              kFastestCooling);
  }
  result.field = sweeper.take_field();
  result.correlation = target.correlation(target.sums_of(result.field));
  return result;
}

}  // namespace ombros::phase_annealing

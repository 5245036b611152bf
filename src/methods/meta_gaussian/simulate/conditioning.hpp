#pragma once

#include <span>
#include <vector>

#include "methods/meta_gaussian/latent/neighbours.hpp"
#include "methods/meta_gaussian/simulate/waves.hpp"

namespace ombros::meta_gaussian {

/// The latent value of every reading as (step, gauge): exact ones from their rate, and the others
/// drawn given the rest. Each member draws its own, under its own parameters.
struct LatentDraw {
  Neighbours neighbours;  ///< by which they were drawn
  std::vector<double> values;

  [[nodiscard]] static LatentDraw of(const Event& event, const Parameters& parameters,
                                     Random& random, Context& context);
};

/// Turns a free field y into one that is conditional on the latent values z of a whole event:
///     y + Sigma_JC Sigma_CC^-1 (z - y_C - fresh noise).
/// Step 0 of the field starts with the event.
class Conditioner {
 public:
  /// Each of the event's steps has `substeps` of the field's. A reading holds at the middle of its
  /// step.
  Conditioner(const Event& event, const Parameters& parameters, const LatentDraw& latent,
              const WaveField& field, int64_t substeps, Random& random, Context& context);

  /// The conditional field at the readings, as (step, gauge).
  [[nodiscard]] const std::vector<float>& at_gauges() const { return at_gauges_; }
  /// Corrects what `field.at` gave for this lattice and these steps.
  void correct(const Lattice& lattice, const Steps& steps, std::span<float> values,
               Context& context) const;

 private:
  /// The field's step at the middle of the first reading.
  [[nodiscard]] double first_middle() const { return static_cast<double>(substeps_ - 1) / 2; }

  const Event& event_;
  Parameters parameters_;
  int64_t substeps_;
  std::vector<double> weights_;  ///< Sigma_CC^-1 (...)
  std::vector<float> at_gauges_;
};

/// The CPU time on a current core of both for one member, and of correcting `values` values.
[[nodiscard]] double conditioning_seconds(const Event& event, double values);

}  // namespace ombros::meta_gaussian

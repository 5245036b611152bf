#pragma once

#include <span>
#include <vector>

#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/simulate/waves.hpp"

namespace ombros::meta_gaussian {

/// The latent value of every reading as (step, gauge): wet ones from their rate, dry and missing
/// ones drawn given the rest. Each member draws its own, under its own parameters.
[[nodiscard]] std::vector<double> draw_latent_values(const Event& event,
                                                     const Parameters& parameters, Random& random,
                                                     Context& context);

/// Turns a free field y into one that is conditional on the latent values z of a whole event:
///     y + Sigma_JC Sigma_CC^-1 (z - y_C - fresh noise).
/// Step 0 is the event's first.
class Conditioner {
 public:
  Conditioner(const Event& event, const Parameters& parameters, std::span<const double> latent,
              const WaveField& field, Random& random, Context& context);

  /// The conditional field at the gauges, as (step, gauge).
  [[nodiscard]] const std::vector<float>& at_gauges() const { return at_gauges_; }
  /// Corrects what `field.at` gave for this lattice and these steps.
  void correct(const Lattice& lattice, const Steps& steps, std::span<float> values,
               Context& context) const;

 private:
  const Event& event_;
  Parameters parameters_;
  std::vector<double> weights_;  ///< Sigma_CC^-1 (...)
  std::vector<float> at_gauges_;
};

/// The CPU time on a current core of both for one member, and of correcting `values` values.
[[nodiscard]] double conditioning_seconds(const Event& event, double values);

}  // namespace ombros::meta_gaussian

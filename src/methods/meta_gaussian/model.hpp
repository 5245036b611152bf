#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/meta_gaussian/fit/calibration.hpp"
#include "methods/meta_gaussian/plan.hpp"

namespace ombros::meta_gaussian {

/// The parameters of a run, from wherever they came.
struct Model {
  Variant variant = Variant::c;
  Posterior posterior;
  std::optional<double> fitted_rate_mm_h;  ///< the gauges' mean; empty for given parameters
  /// The part of the `model` group that describes the parameters and the fit.
  Group summary;

  [[nodiscard]] static Model given(Variant variant, const Parameters& parameters);
  /// Warns if the chains have not converged or a posterior is cut off by its prior.
  [[nodiscard]] static Model calibrated(Variant variant, const Calibration& calibration,
                                        const History& history, const Plan& plan,
                                        Warnings& warnings);
  /// From `experiment.model`. Warns again of what was wrong with that fit.
  [[nodiscard]] static Model stored(const Experiment& experiment, Warnings& warnings);

  /// Where a fit rains many times as much as its gauges: an InputError if priors were given, and
  /// else a warning.
  void demand_plausible_rain(const Experiment& experiment, Warnings& warnings) const;
  /// Warns if conditional members reach so far from the gauges that their depth will drift.
  void warn_of_far_places(const Plan& plan, Warnings& warnings) const;
};

}  // namespace ombros::meta_gaussian

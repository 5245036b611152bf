#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/meta_gaussian/calibration.hpp"
#include "methods/meta_gaussian/scene.hpp"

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
                                        const History& history, const Scene& scene,
                                        Warnings& warnings);
  /// From `experiment.model`. Warns again of what was wrong with that fit.
  [[nodiscard]] static Model stored(const Experiment& experiment, Warnings& warnings);

  /// Warns if conditional members reach so far from the gauges that their depth will drift.
  void warn_of_far_places(const Scene& scene, Warnings& warnings) const;

  /// `model`, and `posterior` and `observed` where there are any.
  [[nodiscard]] Groups groups(const Experiment& experiment, const Scene& scene) const;
};

/// The step and the gauges of `experiment.model`.
[[nodiscard]] Inheritance read_inheritance(const Experiment& experiment);

}  // namespace ombros::meta_gaussian

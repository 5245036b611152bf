#pragma once

#include <span>
#include <vector>

#include "methods/downscale/fit/coarsened_radar.hpp"

namespace ombros::downscale {

/// A fit by simulation. In each round the radar's coarse totals are downscaled, and every parameter
/// is corrected by the ratio of the measure that answers to it: an octave's amplitude by its power,
/// its lifetime by its change along the track, and the pulse by the areal mean.
class Calibration {
 public:
  /// Starts from the texture of usual rain. All arguments outlive it.
  Calibration(const Geometry& geometry, const Sample& sample,
              std::span<const CoarsenedRadar> radar);

  [[nodiscard]] const Model& model() const { return model_; }
  /// The episodes that are learnt from, by their place in the sample.
  [[nodiscard]] const std::vector<int64_t>& episodes() const { return episodes_; }

  /// From now on, learns from all episodes or only from those that are not held back.
  void use_episodes(bool takes_held_back);
  /// `simulated` has the measures of each of `episodes()`, or of several members of each in turn.
  /// A `damping` below 1 makes only that part of each correction.
  void correct(std::span<const Measures> simulated, double damping);

 private:
  [[nodiscard]] ContrastLaw regress_law(int32_t texture) const;
  void correct_texture(int32_t texture, const Measures& observed, const Measures& simulated,
                       double damping);
  void correct_lifetimes(const Measures& observed, const Measures& simulated, double damping);
  /// The octaves that the blocks leave free.
  [[nodiscard]] int64_t inner_octaves() const;
  void normalise(std::vector<double>& amplitudes) const;

  const Geometry& geometry_;
  const Sample& sample_;
  std::span<const CoarsenedRadar> radar_;
  std::vector<int64_t> episodes_;
  Model model_;
  /// By texture: what the rounds have added to the regression's factor.
  std::vector<double> factor_corrections_;
};

}  // namespace ombros::downscale

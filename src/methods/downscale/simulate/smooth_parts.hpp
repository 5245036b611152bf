#pragma once

#include <span>
#include <vector>

#include "core/context.hpp"
#include "methods/downscale/simulate/amplitude.hpp"
#include "methods/downscale/simulate/noise.hpp"

namespace ombros::downscale {

/// A spell of coarse steps of one member, with what is drawn for it.
struct Spell {
  CoarseRain rain;
  std::vector<Velocity> velocities;      ///< in each fine step
  std::vector<float> noise;              ///< (fine step, node): the modes that the lattice resolves
  std::vector<float> pulses;             ///< in each fine step: the term common to the whole grid
  std::vector<ModeVariance> unresolved;  ///< in each coarse step: of the other modes
  std::vector<float> contrasts;          ///< in each coarse step: D of the ContrastLaw
};

/// The mean and the amplitude of z on the lattice, solved so that the rain that is expected from
/// them has the spell's totals and contrasts.
///
/// In each round every block's shortfall is spread smoothly and added to the mean. The first rounds
/// spread it along the storm's track, so that the mean moves like the noise, and correct the gain
/// of the amplitude. The last ones spread it in place, which meets the totals sooner.
class SmoothParts {
 public:
  SmoothParts(const Geometry& geometry, Spell spell, Context& context);

  /// Steps are fine ones, counted from the spell's start.
  [[nodiscard]] const float* mean(int64_t step) const { return &means_[step * nodes_]; }
  /// Returns the gain that is in it.
  float amplitude(int64_t step, float* values) const;

 private:
  struct Spreading {
    double deviation_blocks;
    double memory_coarse_steps;
    bool follows_track;
  };

  /// Sets the shortfalls of a coarse step, smoothed in space, and returns its contrast if asked.
  float assess(int64_t coarse_step, const Spreading& spreading, bool measures_contrast);
  /// Adds the shortfalls to the mean, smoothed in time.
  void spread(const Spreading& spreading);
  void correct_gains(std::span<const float> contrasts);
  void apply_gains();

  const Geometry& geometry_;
  Spell spell_;
  int64_t nodes_;
  int64_t factor_;
  LocalAmplitude local_;
  std::vector<float> gains_;       ///< by coarse step
  std::vector<float> amplitudes_;  ///< (coarse step, node)
  std::vector<float> shortfalls_;  ///< likewise
  std::vector<float> means_;       ///< (fine step, node)
};

}  // namespace ombros::downscale

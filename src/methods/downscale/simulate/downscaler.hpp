#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/context.hpp"
#include "core/time_axis.hpp"
#include "methods/downscale/simulate/noise.hpp"
#include "methods/downscale/simulate/smooth_parts.hpp"

namespace ombros::downscale {

/// The storm's velocity at an instant.
using MotionAt = std::function<Velocity(Seconds instant)>;

/// Makes fine rain from coarse, for the fit and for the members alike. Thread-safe.
class Downscaler {
 public:
  /// Coarse steps on each side of those that are wanted. What lies further away changes their rain
  /// by well under a percent, so pieces that are made apart join without a seam.
  static constexpr int64_t kHaloSteps = 5;

  /// Takes the depths in mm of one coarse step as (step, cell), or one field that stands for all of
  /// its steps, if none of them has rain.
  using Receiver = std::function<void(int64_t coarse_step, std::span<const float> depths_mm)>;

  /// The geometry outlives it. `pattern` has a lasting factor for each cell, or is empty.
  Downscaler(const Geometry& geometry, Model model, std::vector<float> pattern, uint64_t seed);

  /// Hands over the `wanted` steps of the rain, in order. The others serve as the halo.
  void run(const CoarseRain& rain, TimeAxis::Slice wanted, int64_t realization,
           const MotionAt& motion, Context& context, const Receiver& receive) const;

 private:
  [[nodiscard]] bool is_wet(std::span<const float> rates_mm_h) const;
  /// The steps around a wet one that are solved together: up to two dry steps in a row, of which
  /// the first is included.
  [[nodiscard]] TimeAxis::Slice spell_around(const CoarseRain& rain, int64_t step) const;
  /// Draws the noise on the lattice and the slow waves. `instants` is set for its fine steps.
  [[nodiscard]] Spell draw_spell(const CoarseRain& rain, TimeAxis::Slice steps, int64_t realization,
                                 const MotionAt& motion, Context& context,
                                 std::vector<NoiseInstant>& instants) const;
  [[nodiscard]] float pulse(Seconds instant, int64_t realization) const;

  const Geometry& geometry_;
  Model model_;
  std::vector<float> pattern_;
  std::vector<float> block_pattern_;
  uint64_t seed_;
  Torus torus_;
  Noise on_cells_;
  Noise on_nodes_;
};

}  // namespace ombros::downscale

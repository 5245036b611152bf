#pragma once

#include <functional>

#include "core/context.hpp"
#include "methods/neyman_scott/simulate/simulated_places.hpp"

namespace ombros::neyman_scott {

/// Turns one model's cells into rain in steps at some places. Generators with the same model,
/// region and seed see the same cells. A stretch of time draws the earlier storms that reach into
/// it again, so its values do not depend on where it starts.
class RainGenerator {
 public:
  /// Takes the number of a block's first step, and its rain as (time, place).
  using TakeBlock = std::function<void(int64_t, std::vector<float>)>;

  /// The model outlives the generator, and the region holds the places. `elevation` may be null.
  RainGenerator(const Model& model, const Region& region, uint64_t seed, const OutputPlaces& places,
                const Field* elevation, Warnings& warnings);

  void make(int64_t realization, const TimeAxis& time, const TimeAxis::Slice& steps,
            Context& context, const TakeBlock& take) const;
  /// The mean over the places.
  [[nodiscard]] std::vector<float> mean_mm(int64_t realization, const TimeAxis& time,
                                           const TimeAxis::Slice& steps, Context& context) const;
  [[nodiscard]] double bytes() const { return places_.bytes(); }

 private:
  class Accumulator;

  const Model& model_;
  uint64_t seed_;
  StormSource source_;
  SimulatedPlaces places_;
};

}  // namespace ombros::neyman_scott

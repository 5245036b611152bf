#pragma once

#include <span>
#include <vector>

#include "core/grid.hpp"
#include "methods/downscale/simulate/model.hpp"

namespace ombros::downscale {

/// The motion of a sequence of radar fields: one velocity for each run of steps.
struct RadarMotion {
  static constexpr int64_t kRunSteps = 18;

  /// Each velocity is the shift that best lays a field's detail on the next one's, found by
  /// cross-correlation. A run with little rain takes that of the wettest.
  [[nodiscard]] static RadarMotion of(std::span<const float> rates_mm_h, const Grid& grid,
                                      Seconds step);

  /// Steps count from the first field; those outside have the nearest run's velocity.
  [[nodiscard]] Velocity at(int64_t step) const;

  std::vector<Velocity> velocities;
  Velocity of_wettest_run;
  void serialize(auto& archive) { archive(velocities, of_wettest_run); }
};

}  // namespace ombros::downscale

#pragma once

#include <vector>

#include "methods/downscale/simulate/downscaler.hpp"

namespace ombros::downscale::test {

/// Cells of 1 km in blocks of 8, and steps of 5 minutes in hours.
[[nodiscard]] Geometry square_geometry(int64_t cells);
[[nodiscard]] Model plain_model(double lifetime_s = 1800);

/// The wanted steps as (step, cell), in mm.
[[nodiscard]] std::vector<float> downscale(const Downscaler& downscaler, const Geometry& geometry,
                                           const CoarseRain& rain, TimeAxis::Slice wanted,
                                           Velocity velocity = {}, int threads = 1);

/// Noise that moves, as (step, cell), from this step on.
[[nodiscard]] std::vector<float> moving_noise(const Geometry& geometry, const Model& model,
                                              int64_t spacing, int64_t first_step, int64_t steps,
                                              Velocity velocity, int64_t realization = 0);

/// The coarse totals of rain that is made of such noise.
[[nodiscard]] CoarseRain moving_rain(const Geometry& geometry, int64_t hours, Velocity velocity);

}  // namespace ombros::downscale::test

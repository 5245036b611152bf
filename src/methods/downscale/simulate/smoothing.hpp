#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ombros::downscale {

/// The weights of a Gaussian from -2.5 to 2.5 standard deviations. They sum to 1.
[[nodiscard]] std::vector<float> gaussian_weights(double deviation);

/// Smooths a field in place by a Gaussian, whose deviations are in cells. Edges are continued.
void smooth_field(std::span<float> field, int64_t columns, double deviation_x, double deviation_y);

/// Smooths (step, place) along the steps by a Gaussian, whose weights are cut at both ends.
[[nodiscard]] std::vector<float> smoothed_in_time(std::span<const float> values, int64_t places,
                                                  double deviation_steps);

/// Gives each NaN the mean of the other values, or 0 if there are none.
void fill_with_mean(std::span<float> values);

}  // namespace ombros::downscale

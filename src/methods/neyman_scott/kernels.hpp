#pragma once

// The loops over places, with run-time dispatch. Each may read and write up to kPadding values
// past the end of its arrays; it leaves the values of `add_scaled`'s target there as they were.

#include <cstddef>

namespace ombros::neyman_scott {

inline constexpr size_t kPadding = 16;

/// A raincell's outline, in km from the corner of the simulated region.
struct Disc {
  float x = 0;
  float y = 0;
  float radius = 0;
  float mark = 0;  ///< from 0 to below 1; it rains where a place's activity is higher
};

/// A run of places in one month.
struct PlaceArrays {
  const float* x;
  const float* y;
  const float* activity;  ///< the share of the cells over a place that rain there
  const float* scale;     ///< from a cell's standard intensity to mm/h
};

/// Writes the scale of each place that a cell wets and 0 for the others, and for the rest of the
/// last vector. Returns whether it wets any.
bool cover(const Disc& disc, const PlaceArrays& places, size_t count, float* scales);

/// The sum of those scales.
float covered_sum(const Disc& disc, const PlaceArrays& places, size_t count);

/// target += factor * values.
void add_scaled(float factor, const float* values, size_t count, float* target);

}  // namespace ombros::neyman_scott

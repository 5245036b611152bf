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
  const float* scale;     ///< a cell's intensity is scale * draw ^ exponent, in mm/h
  const float* exponent;
};

[[nodiscard]] bool wets_any(const Disc& disc, const PlaceArrays& places, size_t count);

/// Writes a cell's intensity at each place, which is 0 where it does not rain and in the rest of
/// the last vector.
void cover(const Disc& disc, float log_draw, const PlaceArrays& places, size_t count,
           float* intensities);

/// The sum of those intensities.
[[nodiscard]] float covered_sum(const Disc& disc, float log_draw, const PlaceArrays& places,
                                size_t count);

/// target += factor * values.
void add_scaled(float factor, const float* values, size_t count, float* target);

}  // namespace ombros::neyman_scott

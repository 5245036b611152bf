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

/// When the cell of a moving storm rains: from lag = x per_x + y per_y + at_corner, in hours after
/// the cell's start, for its duration.
struct Passage {
  float per_x = 0;
  float per_y = 0;
  float at_corner = 0;
  float duration_h = 0;
};

/// Consecutive steps of a block of rain, as one cell sees them.
struct Steps {
  const float* edges_h;  ///< count + 1 instants, after the cell's start
  size_t count;
  float* depths_mm;  ///< of the first place in the first step
  size_t stride;     ///< from one step to the next
};

/// A run of places in one layer.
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

/// Adds gain * intensity * the time for which a passing cell rains, to each place and step.
void add_passing(const Passage& passage, float gain, const PlaceArrays& places,
                 const float* intensities, size_t count, const Steps& steps);

/// The same, but adds the sum over the places to one value a step. The intensities come from
/// `cover`.
void add_passing_sum(const Passage& passage, float gain, const PlaceArrays& places,
                     const float* intensities, size_t count, const Steps& steps);

}  // namespace ombros::neyman_scott

#include "methods/downscale/simulate/kernels.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/downscale/simulate/kernels.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::downscale::HWY_NAMESPACE {

/// max(x, 0) without a branch, which would keep the compiler from using vectors.
HWY_INLINE float positive(float x) { return 0.5F * (x + __builtin_fabsf(x)); }

/// To 0.001, by a parabola and its square.
HWY_INLINE float sine(uint32_t phase) {
  const float half_turns = static_cast<float>(static_cast<int32_t>(phase)) * 0x1p-31F;
  const float parabola = half_turns * (1 - __builtin_fabsf(half_turns));
  return parabola * (3.1F + 3.6F * __builtin_fabsf(parabola));
}
HWY_INLINE float cosine(uint32_t phase) { return sine(phase + (1U << 30U)); }

/// The last step of MurmurHash3, less its final shift, which changes only the low bits.
HWY_INLINE uint32_t knot_phase(uint32_t key, uint32_t knot) {
  uint32_t bits = key + knot % kKnot * 0x9e3779b9U;
  bits = (bits ^ bits >> 16U) * 0x85ebca6bU;
  return (bits ^ bits >> 13U) * 0xc2b2ae35U;
}

void evaluate_modes_lanes(const ModeArrays& arrays, const NoiseInstant& instant,
                          float speckle_weight, float* HWY_RESTRICT spectrum) {
  const ModeArrays modes = arrays;
  const NoiseInstant::Epoch now = instant.current;
  const NoiseInstant::Epoch before = instant.previous;
  const uint32_t step = instant.step;
  const uint32_t steps_into_epoch = instant.steps_into_epoch;
  for (int64_t i = 0; i < modes.count; ++i) {
    const uint32_t key = modes.key[i];
    const uint32_t clock = step * modes.pace[i] + key;
    const uint32_t past_knot = clock % kKnot;
    const uint32_t moved_now = modes.wave_x[i] * now.shift_x + modes.wave_y[i] * now.shift_y;
    const uint32_t moved_before =
        modes.wave_x[i] * before.shift_x + modes.wave_y[i] * before.shift_y;
    // Positive for a knot that began to count before this epoch did.
    const auto next_lead = static_cast<int32_t>(past_knot - steps_into_epoch * modes.pace[i]);
    const bool is_last_old = next_lead + static_cast<int32_t>(kKnot) > 0;
    const bool is_next_old = next_lead > 0;
    const uint32_t last = knot_phase(key ^ (is_last_old ? before.key : now.key), clock / kKnot) -
                          (is_last_old ? moved_before : moved_now);
    const uint32_t next =
        knot_phase(key ^ (is_next_old ? before.key : now.key), clock / kKnot + 1) -
        (is_next_old ? moved_before : moved_now);
    const float amplitude = modes.amplitude[i] + speckle_weight * modes.speckle[i];
    const float fading = amplitude * cosine(past_knot << 14U);
    const float rising = amplitude * sine(past_knot << 14U);
    spectrum[2 * i] = fading * cosine(last) + rising * cosine(next);
    spectrum[2 * i + 1] = fading * sine(last) + rising * sine(next);
  }
}

// Gauss-Hermite quadrature on five points.
void add_expected_moments_lanes(const float* mean, const float* amplitude, const float* noise,
                                float unresolved, int64_t count, float* HWY_RESTRICT root,
                                float* HWY_RESTRICT rain, float* HWY_RESTRICT slope) {
  constexpr float kPoints[] = {0, -1.355626F, 1.355626F, -2.856970F, 2.856970F};
  constexpr float kWeights[] = {0.5333333F, 0.2220759F, 0.2220759F, 0.0112574F, 0.0112574F};
  for (int64_t i = 0; i < count; ++i) {
    const float centre = mean[i] + amplitude[i] * noise[i];
    const float spread = amplitude[i] * unresolved;
    float squares = 0;
    float cubes = 0;
    float fourths = 0;
    for (int point = 0; point < 5; ++point) {
      const float z = positive(centre + kPoints[point] * spread);
      const float square = kWeights[point] * z * z;
      squares += square;
      cubes += square * z;
      fourths += square * z * z;
    }
    root[i] = squares;
    slope[i] += cubes;
    rain[i] += fourths;
  }
}

void add_corrected_rain_lanes(const float* z, const float* correction, float weight, int64_t count,
                              float* HWY_RESTRICT rain, float* HWY_RESTRICT slope) {
  for (int64_t i = 0; i < count; ++i) {
    const float level = positive(z[i] + weight * correction[i]);
    const float root = level * level;
    rain[i] += root * root;
    slope[i] += weight * level * root;
  }
}

void turn_into_rain_lanes(float* HWY_RESTRICT z, const float* correction, float weight,
                          const float* factor, int64_t count) {
  for (int64_t i = 0; i < count; ++i) {
    const float level = positive(z[i] + weight * correction[i]);
    const float root = level * level;
    z[i] = factor[i] * (root * root);
  }
}

void blend_lanes(const float* a, float weight_a, const float* b, float weight_b, int64_t count,
                 float* HWY_RESTRICT out) {
  for (int64_t i = 0; i < count; ++i) out[i] = weight_a * a[i] + weight_b * b[i];
}

void add_weighted_lanes(const float* values, float weight, int64_t count, float* HWY_RESTRICT sum) {
  for (int64_t i = 0; i < count; ++i) sum[i] += weight * values[i];
}

void add_squared_differences_lanes(const float* a, const float* b, int64_t count,
                                   float* HWY_RESTRICT sum) {
  for (int64_t i = 0; i < count; ++i) sum[i] += (a[i] - b[i]) * (a[i] - b[i]);
}

void scale_and_offset_lanes(const float* mean, const float* next_mean, const float* amplitude,
                            const float* next_amplitude, float share, int64_t count,
                            float* HWY_RESTRICT noise) {
  for (int64_t i = 0; i < count; ++i) {
    noise[i] = mean[i] + share * (next_mean[i] - mean[i]) +
               (amplitude[i] + share * (next_amplitude[i] - amplitude[i])) * noise[i];
  }
}

void advect_and_relax_lanes(const Advection& advection, const float* field, const float* source,
                            float* HWY_RESTRICT row, float* HWY_RESTRICT out) {
  const auto [columns, rows, right, up, keep] = advection;
  const float from_x = std::clamp<float>(-right, -columns, columns);
  const auto whole_x = static_cast<int64_t>(std::floor(from_x));
  const auto whole_y = static_cast<int64_t>(std::floor(-up));
  const float part_x = from_x - static_cast<float>(whole_x);
  const float part_y = -up - static_cast<float>(whole_y);
  float* const middle = row + columns;
  for (int64_t y = 0; y < rows; ++y) {
    const float* below = field + std::clamp<int64_t>(y + whole_y, 0, rows - 1) * columns;
    const float* above = field + std::clamp<int64_t>(y + whole_y + 1, 0, rows - 1) * columns;
    for (int64_t x = 0; x < columns; ++x) middle[x] = below[x] + part_y * (above[x] - below[x]);
    for (int64_t x = whole_x; x < 0; ++x) middle[x] = middle[0];
    for (int64_t x = 0; x <= whole_x; ++x) middle[columns + x] = middle[columns - 1];
    const float* from = middle + whole_x;
    for (int64_t x = 0; x < columns; ++x) {
      out[y * columns + x] = keep * (from[x] + part_x * (from[x + 1] - from[x])) +
                             (1 - keep) * source[y * columns + x];
    }
  }
}

void whitened_squares_lanes(const float* triangles, int64_t size, int64_t matrices,
                            const float* values, float* room, float* HWY_RESTRICT squares) {
  for (int64_t m = 0; m < matrices; ++m) squares[m] = 0;
  for (int64_t i = 0; i < size; ++i, triangles += matrices) {
    float* HWY_RESTRICT white = room + i * matrices;
    for (int64_t m = 0; m < matrices; ++m) white[m] = values[i];
    for (int64_t j = 0; j < i; ++j, triangles += matrices) {
      const float* HWY_RESTRICT known = room + j * matrices;
      for (int64_t m = 0; m < matrices; ++m) white[m] -= triangles[m] * known[m];
    }
    for (int64_t m = 0; m < matrices; ++m) {
      white[m] *= triangles[m];
      squares[m] += white[m] * white[m];
    }
  }
}

}  // namespace ombros::downscale::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::downscale {

HWY_EXPORT(evaluate_modes_lanes);
HWY_EXPORT(add_expected_moments_lanes);
HWY_EXPORT(add_corrected_rain_lanes);
HWY_EXPORT(turn_into_rain_lanes);
HWY_EXPORT(blend_lanes);
HWY_EXPORT(add_weighted_lanes);
HWY_EXPORT(add_squared_differences_lanes);
HWY_EXPORT(scale_and_offset_lanes);
HWY_EXPORT(advect_and_relax_lanes);
HWY_EXPORT(whitened_squares_lanes);

void evaluate_modes(const ModeArrays& modes, const NoiseInstant& instant, float speckle_weight,
                    float* spectrum) {
  HWY_DYNAMIC_DISPATCH(evaluate_modes_lanes)(modes, instant, speckle_weight, spectrum);
}

void add_expected_moments(const float* mean, const float* amplitude, const float* noise,
                          float unresolved, int64_t count, const MomentArrays& moments) {
  HWY_DYNAMIC_DISPATCH(add_expected_moments_lanes)
  (mean, amplitude, noise, unresolved, count, moments.root, moments.rain, moments.slope);
}

void add_corrected_rain(const float* z, const float* correction, float weight, int64_t count,
                        float* rain, float* slope) {
  HWY_DYNAMIC_DISPATCH(add_corrected_rain_lanes)(z, correction, weight, count, rain, slope);
}

void turn_into_rain(float* z, const float* correction, float weight, const float* factor,
                    int64_t count) {
  HWY_DYNAMIC_DISPATCH(turn_into_rain_lanes)(z, correction, weight, factor, count);
}

void blend(const float* a, float weight_a, const float* b, float weight_b, int64_t count,
           float* out) {
  HWY_DYNAMIC_DISPATCH(blend_lanes)(a, weight_a, b, weight_b, count, out);
}

void add_weighted(const float* values, float weight, int64_t count, float* sum) {
  HWY_DYNAMIC_DISPATCH(add_weighted_lanes)(values, weight, count, sum);
}

void add_squared_differences(const float* a, const float* b, int64_t count, float* sum) {
  HWY_DYNAMIC_DISPATCH(add_squared_differences_lanes)(a, b, count, sum);
}

void scale_and_offset(const std::array<const float*, 2>& mean,
                      const std::array<const float*, 2>& amplitude, float share, int64_t count,
                      float* noise) {
  HWY_DYNAMIC_DISPATCH(scale_and_offset_lanes)
  (mean[0], mean[1], amplitude[0], amplitude[1], share, count, noise);
}

void advect_and_relax(const Advection& advection, const float* field, const float* source,
                      float* row, float* out) {
  HWY_DYNAMIC_DISPATCH(advect_and_relax_lanes)(advection, field, source, row, out);
}

void whitened_squares(const float* triangles, int64_t size, int64_t matrices, const float* values,
                      float* room, float* squares) {
  HWY_DYNAMIC_DISPATCH(whitened_squares_lanes)(triangles, size, matrices, values, room, squares);
}

}  // namespace ombros::downscale
#endif

#pragma once

// The hot loops. They are plain loops, compiled for each instruction set. None sums across lanes or
// fuses a multiplication, so all give the same bits. Arrays that are written do not overlap others.

#include <array>
#include <cstdint>

namespace ombros::downscale {

/// A mode's clock counts knots in units of 1 / kKnot. Phases count turns in units of 2^-32, so that
/// they wrap and add without rounding.
inline constexpr uint32_t kKnot = 1U << 16U;

/// An entry for each Fourier mode.
struct ModeArrays {
  const uint32_t* key;     ///< random bits, which also set off its clock
  const uint32_t* pace;    ///< of its clock, in a step
  const uint32_t* wave_x;  ///< waves on the torus, modulo 2^32
  const uint32_t* wave_y;
  const float* amplitude;
  const float* speckle;  ///< a further amplitude, which is weighted anew in each step
  int64_t count;
};

/// One step of one member. See noise.hpp for the epochs.
struct NoiseInstant {
  struct Epoch {
    uint32_t key = 0;
    uint32_t shift_x = 0;  ///< how far the storm has moved since it began, in turns of the torus
    uint32_t shift_y = 0;
  };
  uint32_t step = 0;
  uint32_t steps_into_epoch = 0;
  Epoch current;
  Epoch previous;
};

/// The real and imaginary part of each mode.
void evaluate_modes(const ModeArrays& modes, const NoiseInstant& instant, float speckle_weight,
                    float* spectrum);

/// For each node, of r = max(z, 0)^2 with z normal about mean + amplitude noise, and with the
/// standard deviation amplitude x `unresolved`.
struct MomentArrays {
  float* root;   ///< is set to E r
  float* rain;   ///< gains E r^2
  float* slope;  ///< gains E r^1.5
};
void add_expected_moments(const float* mean, const float* amplitude, const float* noise,
                          float unresolved, int64_t count, const MomentArrays& moments);

/// With p = max(z + weight correction, 0): rain gains p^4, and slope gains weight p^3.
void add_corrected_rain(const float* z, const float* correction, float weight, int64_t count,
                        float* rain, float* slope);
/// z becomes factor p^4.
void turn_into_rain(float* z, const float* correction, float weight, const float* factor,
                    int64_t count);

/// out = weight_a a + weight_b b
void blend(const float* a, float weight_a, const float* b, float weight_b, int64_t count,
           float* out);
/// sum += weight values
void add_weighted(const float* values, float weight, int64_t count, float* sum);
/// sum += (a - b)^2
void add_squared_differences(const float* a, const float* b, int64_t count, float* sum);
/// noise = mean + amplitude noise, where each of the two lies `share` of the way to its next row.
void scale_and_offset(const std::array<const float*, 2>& mean,
                      const std::array<const float*, 2>& amplitude, float share, int64_t count,
                      float* noise);

/// out = keep (field moved by right and up cells) + (1 - keep) source. What comes in over an edge
/// has the edge's value. `row` is room for 3 columns + 2 values.
struct Advection {
  int64_t columns;
  int64_t rows;
  float right;
  float up;
  float keep;
};
void advect_and_relax(const Advection& advection, const float* field, const float* source,
                      float* row, float* out);

/// |L^-1 values|^2 for each of `matrices` lower triangles, stored as (row, column, matrix) with the
/// diagonal inverted. `room` holds size x matrices values.
void whitened_squares(const float* triangles, int64_t size, int64_t matrices, const float* values,
                      float* room, float* squares);

}  // namespace ombros::downscale

#pragma once

#include <span>
#include <vector>

#include "methods/downscale/fit/radar_motion.hpp"

namespace ombros::downscale {

/// The octaves that a grid can show. Octave j is measured on means over squares of 2^j cells.
[[nodiscard]] int64_t octaves_of(const Grid& grid);
/// The wavelength, in cells, to which the first octave's measure answers most.
inline constexpr double kFirstWavelengthCells = 2.8;

/// What the fit makes equal in the radar and in its downscaled totals. All are of the square root
/// of rain, and in units of the mean rate.
struct Measures {
  [[nodiscard]] static Measures of(std::span<const float> rates_mm_h, const Grid& grid,
                                   const Scales& scales, const RadarMotion& motion);
  /// Adds another's, times a weight. Those of the areal mean have their own.
  void add(const Measures& other, double weight, double areal_weight);

  /// For each octave: the mean squared difference between neighbouring squares.
  std::vector<double> powers;
  /// The same of the change from one step to the next, on the move with the storm.
  std::vector<double> changes;
  double contrast = 0;  ///< D of the ContrastLaw
  /// Of the areal mean: its variance within coarse steps, and its mean squared jump.
  double areal_variance = 0;
  double areal_jumps = 0;

  void serialize(auto& archive) { archive(powers, changes, contrast, areal_variance, areal_jumps); }
};

/// D of the ContrastLaw in each coarse step, smoothed in time.
[[nodiscard]] std::vector<float> contrasts_of(std::span<const float> rates_mm_h, const Grid& grid,
                                              const Scales& scales);

}  // namespace ombros::downscale

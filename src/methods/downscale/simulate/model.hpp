#pragma once

// The model of rain inside coarse cells and steps. Its rate in mm/h is
//     rain = pattern(x) max(z, 0)^4,    z = mean(x, t) + amplitude(x, t) noise(x, t)
// The noise is Gaussian, moves with the storm and changes on the way. The mean is smooth, and is
// adjusted until every block (one coarse cell in one coarse step) has its total. So weak blocks get
// small wet areas and strong ones large, without a separate model of where it rains.

#include <array>
#include <cstdint>
#include <vector>

#include "core/calendar.hpp"

namespace ombros::downscale {

/// The sizes between which a model downscales. It holds for these alone.
struct Scales {
  Seconds step = 0;
  Seconds coarse_step = 0;
  double block_width_m = 0;
  double block_height_m = 0;
  /// The distance at which coarse and fine rain are compared: a block's side, but at least 8 cells
  /// and at most half of the grid.
  double reference_m = 0;
  /// Whether there are enough coarse cells to tell rough rain from smooth.
  bool shows_roughness = false;

  [[nodiscard]] int64_t factor() const { return coarse_step / step; }
  [[nodiscard]] double step_h() const { return static_cast<double>(step) / kHour; }
  [[nodiscard]] double coarse_step_h() const { return static_cast<double>(coarse_step) / kHour; }
  [[nodiscard]] double block_m() const;
  /// Over a longer lag the mean would make most of the contrast, and say little about the noise.
  [[nodiscard]] double contrast_lag_m() const { return reference_m / 4; }
};

/// How much rain varies inside the blocks, given what the coarse field shows:
///     D / m = factor (L / m)^roughness_power m^rate_power exp(scatter e - scatter^2 / 2)
/// D, the contrast, is the mean squared difference of root rain over Scales::contrast_lag_m(),
/// and L, the roughness, the mean squared second difference of the coarse field's root; both are
/// summed over x and y. m is the mean rate in mm/h, and e a slow standard normal wave.
struct ContrastLaw {
  /// L / m, held to the range of real rain: even rain has texture though its coarse field is flat,
  /// and a lone wet block says no more than scattered showers do.
  [[nodiscard]] static double relative_roughness(double roughness, double rate_mm_h);

  double factor = 1;
  double roughness_power = 0;
  double rate_power = 0;
  double scatter = 0;

  /// The expected D.
  [[nodiscard]] double contrast(double roughness, double rate_mm_h) const;
  void serialize(auto& archive) { archive(factor, roughness_power, rate_power, scatter); }
};

/// What may differ between the seasons.
struct Texture {
  std::vector<double> amplitudes;  ///< of the noise in each octave, relative to each other
  ContrastLaw law;
  double pulse_amplitude = 0;  ///< of the part of z that is common to the whole grid
  void serialize(auto& archive) { archive(amplitudes, law, pulse_amplitude); }
};

/// Towards east and north.
struct Velocity {
  double u_m_s = 0;
  double v_m_s = 0;
  void serialize(auto& archive) { archive(u_m_s, v_m_s); }
};

inline constexpr int kSeasons = 4;
/// 0 for December to February, 1 for March to May, and so on.
[[nodiscard]] int season_of(Seconds instant);

struct StormMotion {
  Seconds start = 0;
  Velocity velocity;
  void serialize(auto& archive) { archive(start, velocity); }
};

struct Model {
  double first_wavelength_m = 0;    ///< of the finest octave; each further one has twice as much
  std::vector<double> lifetimes_s;  ///< of each octave, on the move with the storm
  double pulse_lifetime_s = 0;
  std::vector<Texture> textures;
  std::array<int32_t, kSeasons> texture_of_season{};
  /// The archive's, for rain that does not show its own.
  std::vector<StormMotion> storms;

  [[nodiscard]] int32_t texture_at(Seconds instant) const {
    return texture_of_season[season_of(instant)];
  }
  void serialize(auto& archive) {
    archive(first_wavelength_m, lifetimes_s, pulse_lifetime_s, textures, texture_of_season, storms);
  }
};

}  // namespace ombros::downscale

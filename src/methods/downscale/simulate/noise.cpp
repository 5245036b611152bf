#include "methods/downscale/simulate/noise.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/aligned_vector.hpp"
#include "core/random.hpp"
#include "numerics/fft.hpp"

namespace ombros::downscale {
namespace {

/// Of the logarithm of the lifetimes, among modes of one wavelength.
constexpr double kLifetimeScatter = 0.7;
/// Speckle fades out over the octave below this one.
constexpr double kSpeckleOctaves = 1.4;

/// Wide enough that opposite edges of the grid are unrelated at the scales that the blocks leave
/// free.
int64_t torus_side(int64_t cells, double cell_m, int64_t spacing, const Scales& scales) {
  const auto margin = static_cast<int64_t>(2 * scales.reference_m / cell_m);
  return spacing * fast_fft_length(std::max<int64_t>(
                       8, ceil_div(cells + std::max<int64_t>(margin, 24), spacing)));
}

uint32_t turns(double share) {
  return static_cast<uint32_t>(std::llround(std::ldexp(std::remainder(share, 1.0), 32)));
}

/// Log-linear between the octaves, and by the given ratios for each octave beyond them.
double between_octaves(std::span<const double> values, double octave, double finer, double wider) {
  const auto last = static_cast<double>(values.size() - 1);
  if (octave <= 0) return values.front() * std::pow(finer, -octave);
  if (octave >= last) return values.back() * std::pow(wider, octave - last);
  const auto below = static_cast<size_t>(octave);
  return values[below] *
         std::pow(values[below + 1] / values[below], octave - static_cast<double>(below));
}

double amplitude_at(const Texture& texture, double octave) {
  const std::vector<double>& amplitudes = texture.amplitudes;
  const double slope = amplitudes.size() > 1 ? amplitudes[0] / amplitudes[1] : 1;
  return between_octaves(amplitudes, octave, std::min(slope, 1.0), 0.7);
}

}  // namespace

Torus::Torus(const Grid& grid, const Lattice& lattice, const Scales& scales)
    : spacing(lattice.spacing()),
      columns(torus_side(grid.nx, grid.cell_width_m(), lattice.spacing(), scales)),
      rows(torus_side(grid.ny, grid.cell_height_m(), lattice.spacing(), scales)),
      width_m(static_cast<double>(columns) * grid.cell_width_m()),
      height_m(static_cast<double>(rows) * grid.cell_height_m()) {}

std::vector<NoiseInstant> noise_instants(const Torus& torus, Seconds step_length, uint64_t seed,
                                         int64_t realization, int64_t first_step,
                                         std::span<const Velocity> velocities) {
  std::vector<NoiseInstant> instants;
  NoiseInstant instant;
  int64_t step = first_remembered_step(first_step);
  const auto seconds = static_cast<double>(step_length);
  for (const Velocity& velocity : velocities) {
    const int64_t epoch = floor_div(step, kEpochSteps);
    instant.step = static_cast<uint32_t>(step);
    instant.steps_into_epoch = static_cast<uint32_t>(step - epoch * kEpochSteps);
    if (instant.steps_into_epoch == 0) {
      instant.previous = instant.current;
      instant.current = {static_cast<uint32_t>(Random(seed, "epoch", realization, epoch).bits())};
    }
    if (step++ >= first_step) instants.push_back(instant);
    for (NoiseInstant::Epoch* since : {&instant.current, &instant.previous}) {
      since->shift_x += turns(velocity.u_m_s * seconds / torus.width_m);
      since->shift_y += turns(velocity.v_m_s * seconds / torus.height_m);
    }
  }
  return instants;
}

// An octave's variance is shared by the modes of its ring, whose number grows as k^2.
Noise::Noise(const Model& model, const Scales& scales, const Torus& torus, int64_t spacing,
             uint64_t seed)
    : synthesis_(torus.rows / spacing, torus.columns / spacing),
      centring_x_(turns(static_cast<double>(spacing - 1) / static_cast<double>(2 * torus.columns))),
      centring_y_(turns(static_cast<double>(spacing - 1) / static_cast<double>(2 * torus.rows))),
      amplitudes_(model.textures.size()),
      speckles_(model.textures.size()),
      unresolved_(model.textures.size()) {
  const int64_t rows = torus.rows / spacing;
  const double ring = 2 * std::numbers::pi * std::numbers::ln2 * torus.width_m * torus.height_m;
  for (int64_t mode = 0; mode < synthesis_.modes(); ++mode) {
    const int64_t u = mode / rows;
    const int64_t v = (mode % rows + rows / 2) % rows - rows / 2;
    const bool is_silent = mode == 0 || v == -rows / 2;
    const double wavelength_m = is_silent ? 1
                                          : 1 / std::hypot(static_cast<double>(u) / torus.width_m,
                                                           static_cast<double>(v) / torus.height_m);
    const double octave = std::log2(wavelength_m / model.first_wavelength_m);
    Random random(seed, "mode", 0, u, v);
    const double lifetime_steps = between_octaves(model.lifetimes_s, octave, 0.7, 1.2) /
                                  static_cast<double>(scales.step) *
                                  std::exp(kLifetimeScatter * random.normal());
    keys_.push_back(static_cast<uint32_t>(random.bits()));
    paces_.push_back(static_cast<uint32_t>(
        kKnot / std::clamp(lifetime_steps, kShortestLifetimeSteps, kLongestLifetimeSteps)));
    waves_x_.push_back(static_cast<uint32_t>(u));
    waves_y_.push_back(static_cast<uint32_t>(v));
    const bool is_resolved =
        2 * u < torus.columns / torus.spacing && 2 * std::abs(v) < torus.rows / torus.spacing;
    const double speckle = is_resolved ? 0 : std::clamp(kSpeckleOctaves - octave, 0.0, 1.0);
    for (size_t i = 0; i < model.textures.size(); ++i) {
      const double amplitude =
          is_silent ? 0 : amplitude_at(model.textures[i], octave) * wavelength_m / std::sqrt(ring);
      // A mode with u > 0 stands for its mirror image too.
      const double stored = amplitude * (u == 0 ? std::numbers::sqrt2 : 1);
      amplitudes_[i].push_back(static_cast<float>(stored * (1 - speckle)));
      speckles_[i].push_back(static_cast<float>(stored * speckle));
      const double variance = is_resolved ? 0 : amplitude * amplitude * (u == 0 ? 1 : 2);
      unresolved_[i].by_power[0] += variance * (1 - speckle) * (1 - speckle);
      unresolved_[i].by_power[1] += variance * 2 * (1 - speckle) * speckle;
      unresolved_[i].by_power[2] += variance * speckle * speckle;
    }
  }
}

float speckle_weight(float gain) { return std::pow(kUsualGain / gain, 0.45F); }

void Noise::fill(NoiseInstant instant, int32_t texture, float speckle_weight,
                 std::span<float> field, int64_t columns) const {
  for (NoiseInstant::Epoch* since : {&instant.current, &instant.previous}) {
    since->shift_x -= centring_x_;
    since->shift_y -= centring_y_;
  }
  const int64_t modes = synthesis_.modes();
  thread_local AlignedVector<float> spectrum;
  spectrum.resize(std::max<size_t>(spectrum.size(), 2 * modes));
  evaluate_modes({keys_.data(), paces_.data(), waves_x_.data(), waves_y_.data(),
                  amplitudes_[texture].data(), speckles_[texture].data(), modes},
                 instant, speckle_weight, spectrum.data());
  synthesis_.sum(std::span(spectrum).first(2 * modes), field, columns);
}

double SlowWave::at(Seconds instant) const {
  const double clock = static_cast<double>(instant) / lifetime_s;
  const double knot = std::floor(clock);
  const auto draw = [&](double number) {
    return Random(seed, purpose, realization, place, static_cast<int64_t>(number)).normal();
  };
  const double angle = (clock - knot) * std::numbers::pi / 2;
  return std::cos(angle) * draw(knot) + std::sin(angle) * draw(knot + 1);
}

}  // namespace ombros::downscale

#include "methods/downscale/fit/calibration.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/simulate/roughness.hpp"

namespace ombros::downscale {
namespace {

/// The logarithm of a ratio, held to a factor of 4; 0 if either side is empty.
double log_ratio(double observed, double simulated) {
  if (observed <= 0 || simulated <= 0) return 0;
  return std::log(std::clamp(observed / simulated, 0.25, 4.0));
}

/// One coarse step in the regression of the ContrastLaw: log(D / m) on log(L / m) and log m.
struct LawCase {
  double roughness;
  double rate;
  double contrast;
  double weight;
};

/// Ridge regression, drawn towards the powers in `law`: a few storms cannot tell them. The weights
/// sum to the number of independent cases.
ContrastLaw regress(const std::vector<LawCase>& cases, ContrastLaw law) {
  // The variance of a residual over that of each power.
  constexpr double kRoughnessRidge = 9;
  constexpr double kRateRidge = 30;
  constexpr double kUsualScatter = 0.1;
  constexpr double kCasesOfUsualScatter = 4;
  const auto sum = [&](const auto& term) {
    double total = 0;
    for (const LawCase& one : cases) total += one.weight * term(one);
    return total;
  };
  const auto residual = [&](const LawCase& one) {
    return one.contrast - law.roughness_power * one.roughness - law.rate_power * one.rate;
  };
  const double count = sum([](const LawCase&) { return 1; });
  const double mean_x = sum([](const LawCase& one) { return one.roughness; }) / count;
  const double mean_y = sum([](const LawCase& one) { return one.rate; }) / count;
  const auto x = [&](const LawCase& one) { return one.roughness - mean_x; };
  const auto y = [&](const LawCase& one) { return one.rate - mean_y; };
  const auto product = [&](const auto& a, const auto& b) {
    return sum([&](const LawCase& one) { return a(one) * b(one); });
  };
  const double xx = product(x, x) + kRoughnessRidge;
  const double yy = product(y, y) + kRateRidge;
  const double xy = product(x, y);
  const double xr = product(x, residual);
  const double yr = product(y, residual);
  law.roughness_power += (yy * xr - xy * yr) / (xx * yy - xy * xy);
  law.rate_power += (xx * yr - xy * xr) / (xx * yy - xy * xy);

  const double mean = sum(residual) / count;
  const double squares = product(residual, residual) - count * mean * mean;
  law.factor = sum([&](const LawCase& one) { return std::exp(residual(one)); }) / count;
  law.scatter = std::sqrt((squares + kCasesOfUsualScatter * kUsualScatter * kUsualScatter) /
                          (count + kCasesOfUsualScatter));
  // A wider scatter comes from two kinds of rain, and a log-normal tail would overshoot both.
  constexpr double kMostScatter = 0.3;
  law.scatter = std::min(law.scatter, kMostScatter);
  return law;
}

}  // namespace

Calibration::Calibration(const Geometry& geometry, const Sample& sample,
                         std::span<const CoarsenedRadar> radar)
    : geometry_(geometry), sample_(sample), radar_(radar), factor_corrections_(sample.textures, 1) {
  const Grid& grid = geometry.blocks.grid;
  const Scales& scales = geometry.scales;
  const auto step = static_cast<double>(scales.step);
  model_.first_wavelength_m =
      kFirstWavelengthCells * std::sqrt(grid.cell_width_m() * grid.cell_height_m());
  Texture usual{.pulse_amplitude = std::min(0.35, 0.04 * scales.coarse_step_h())};
  for (int64_t octave = 0; octave < octaves_of(grid); ++octave) {
    const double wavelength_km =
        std::ldexp(model_.first_wavelength_m, static_cast<int>(octave)) / 1e3;
    usual.amplitudes.push_back(std::pow(wavelength_km, 0.7) /
                               (1 + std::pow(wavelength_km / 20, 0.8)));
    model_.lifetimes_s.push_back(std::max(step, 300 * std::pow(wavelength_km, 0.8)));
  }
  normalise(usual.amplitudes);
  model_.pulse_lifetime_s = std::max(2 * step, kHour * std::sqrt(scales.coarse_step_h()));
  model_.textures.assign(sample.textures, usual);
  model_.texture_of_season = sample.texture_of_season;
  use_episodes(false);
}

void Calibration::use_episodes(bool takes_held_back) {
  episodes_.clear();
  model_.storms.clear();
  for (int64_t i = 0; i < std::ssize(radar_); ++i) {
    if (sample_.episodes[i].is_held_back && !takes_held_back) continue;
    episodes_.push_back(i);
    model_.storms.push_back({radar_[i].coarse.start, radar_[i].motion.of_wettest_run});
  }
  for (int32_t texture = 0; texture < sample_.textures; ++texture) {
    model_.textures[texture].law = regress_law(texture);
    model_.textures[texture].law.factor *= factor_corrections_[texture];
  }
}

ContrastLaw Calibration::regress_law(int32_t texture) const {
  constexpr double kIndependentAfterH = 12;
  const Scales& scales = geometry_.scales;
  const ContrastLaw usual = scales.shows_roughness
                                ? ContrastLaw{.factor = 0.8, .roughness_power = 0.95}
                                : ContrastLaw{.factor = 0.7, .rate_power = -0.15};
  std::vector<LawCase> cases;
  double weight = 0;
  for (const int64_t i : episodes_) {
    const Episode& episode = sample_.episodes[i];
    if (episode.texture != texture) continue;
    const CoarseSigns signs(geometry_.blocks, scales, radar_[i].coarse);
    for (int64_t step = 0; step < episode.periods; ++step) {
      const double rate = signs.rates_mm_h[step];
      if (rate <= 0 || radar_[i].contrasts[step] <= 0) continue;
      const double roughness = ContrastLaw::relative_roughness(signs.roughness[step], rate);
      cases.push_back({scales.shows_roughness ? std::log(roughness) : 0, std::log(rate),
                       std::log(radar_[i].contrasts[step] / rate),
                       episode.weight / static_cast<double>(episode.periods)});
      weight += cases.back().weight;
    }
  }
  if (cases.empty()) return usual;
  const double independent = static_cast<double>(cases.size()) *
                             std::min(1.0, scales.coarse_step_h() / kIndependentAfterH);
  for (LawCase& one : cases) one.weight *= independent / weight;
  return regress(cases, usual);
}

void Calibration::correct(std::span<const Measures> simulated, double damping) {
  // The last pair is of all textures together.
  std::vector<std::array<Measures, 2>> sums(sample_.textures + 1);
  for (size_t i = 0; i < simulated.size(); ++i) {
    const int64_t number = episodes_[i % episodes_.size()];
    const Episode& episode = sample_.episodes[number];
    for (const int32_t group : {episode.texture, sample_.textures}) {
      // The pulse matters for floods, so heavy rain has more say in it.
      const double areal_weight = episode.weight * std::pow(episode.rate_mm_h, 0.75);
      sums[group][0].add(radar_[number].measures, episode.weight, areal_weight);
      sums[group][1].add(simulated[i], episode.weight, areal_weight);
    }
  }
  for (int32_t texture = 0; texture < sample_.textures; ++texture) {
    const auto& [observed, reached] = sums[texture];
    if (!observed.powers.empty()) correct_texture(texture, observed, reached, damping);
  }
  correct_lifetimes(sums.back()[0], sums.back()[1], damping);
}

// The law sets the level of the powers, and the amplitudes only their shape. Each step is somewhat
// less than the full correction, since a measure can answer more than in proportion.
void Calibration::correct_texture(int32_t texture, const Measures& observed,
                                  const Measures& simulated, double damping) {
  Texture& fitted = model_.textures[texture];
  std::vector<double>& amplitudes = fitted.amplitudes;
  std::vector<double> misfits;
  for (size_t octave = 0; octave < amplitudes.size(); ++octave) {
    misfits.push_back(log_ratio(observed.powers[octave], simulated.powers[octave]));
  }
  const int64_t inner = inner_octaves();
  const double level = log_ratio(observed.contrast, simulated.contrast);
  const double correction =
      std::clamp(factor_corrections_[texture] * std::exp(0.6 * damping * level), 0.5, 2.0);
  fitted.law.factor *= correction / factor_corrections_[texture];
  factor_corrections_[texture] = correction;
  for (size_t octave = 0; octave < amplitudes.size(); ++octave) {
    amplitudes[octave] *= std::exp(0.9 * damping * (misfits[octave] - level));
  }
  // A measure answers to its neighbours too, so the amplitudes could otherwise zigzag.
  for (int64_t octave = inner - 2; octave >= 0; --octave) {
    const double wider = amplitudes[octave + 1];
    amplitudes[octave] = std::clamp(amplitudes[octave], wider / 6, wider * 2);
  }
  for (size_t octave = inner; octave < amplitudes.size(); ++octave) {
    const double finer = amplitudes[octave - 1];
    amplitudes[octave] = std::clamp(amplitudes[octave], finer / 2, finer * 2);
  }
  normalise(amplitudes);
  const double pulse_misfit = log_ratio(observed.areal_variance, simulated.areal_variance);
  fitted.pulse_amplitude =
      std::clamp(fitted.pulse_amplitude * std::exp(0.8 * damping * pulse_misfit), 0.005, 1.5);
}

void Calibration::correct_lifetimes(const Measures& observed, const Measures& simulated,
                                    double damping) {
  const auto step = static_cast<double>(geometry_.scales.step);
  double shortest = kShortestLifetimeSteps * step;
  for (size_t octave = 0; octave < model_.lifetimes_s.size(); ++octave) {
    const double too_steady = log_ratio(observed.changes[octave] * simulated.powers[octave],
                                        simulated.changes[octave] * observed.powers[octave]);
    double& lifetime = model_.lifetimes_s[octave];
    lifetime = std::clamp(lifetime * std::exp(-0.9 * damping * too_steady), shortest,
                          kLongestLifetimeSteps * step);
    shortest = std::max(shortest, 0.8 * lifetime);
  }
  const double too_steady = log_ratio(observed.areal_jumps * simulated.areal_variance,
                                      simulated.areal_jumps * observed.areal_variance);
  model_.pulse_lifetime_s =
      std::clamp(model_.pulse_lifetime_s * std::exp(-damping * too_steady), 2 * step,
                 2 * step + static_cast<double>(geometry_.scales.coarse_step));
}

int64_t Calibration::inner_octaves() const {
  const double cells =
      geometry_.scales.reference_m * kFirstWavelengthCells / model_.first_wavelength_m;
  return std::clamp<int64_t>(std::llround(std::log2(cells)), 1, octaves_of(geometry_.blocks.grid));
}

// To a variance of 1 in the inner octaves, so that a gain means the same in every fit.
void Calibration::normalise(std::vector<double>& amplitudes) const {
  double variance = 0;
  for (const double amplitude : std::span(amplitudes).first(inner_octaves())) {
    variance += amplitude * amplitude;
  }
  for (double& amplitude : amplitudes) amplitude /= std::sqrt(variance);
}

}  // namespace ombros::downscale

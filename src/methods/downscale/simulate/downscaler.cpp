#include "methods/downscale/simulate/downscaler.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "methods/downscale/simulate/exact_totals.hpp"
#include "methods/downscale/simulate/roughness.hpp"

namespace ombros::downscale {

Downscaler::Downscaler(const Geometry& geometry, Model model, std::vector<float> pattern,
                       uint64_t seed)
    : geometry_(geometry),
      model_(std::move(model)),
      pattern_(std::move(pattern)),
      block_pattern_(pattern_.empty() ? pattern_ : geometry.blocks.means(pattern_)),
      seed_(seed),
      torus_(geometry.blocks.grid, geometry.lattice, geometry.scales),
      on_cells_(model_, geometry.scales, torus_, 1, seed),
      on_nodes_(model_, geometry.scales, torus_, geometry.lattice.spacing(), seed) {}

bool Downscaler::is_wet(std::span<const float> rates_mm_h) const {
  for (size_t block = 0; block < rates_mm_h.size(); ++block) {
    if (rates_mm_h[block] > 0 && geometry_.blocks.cells[block] > 0) return true;
  }
  return false;
}

TimeAxis::Slice Downscaler::spell_around(const CoarseRain& rain, int64_t step) const {
  const auto exists = [&](int64_t other) {
    return other >= 0 && other < rain.steps() &&
           std::ranges::any_of(rain.at(other), [](float rate) { return !std::isnan(rate); });
  };
  const auto end_towards = [&](int64_t direction) {
    int64_t end = step;
    while (exists(end + direction) && (is_wet(rain.at(end)) || is_wet(rain.at(end + direction)))) {
      end += direction;
    }
    return end;
  };
  const int64_t first = end_towards(-1);
  return {first, end_towards(1) + 1 - first};
}

// Three waves, since rain over a whole region comes and goes at several paces.
float Downscaler::pulse(Seconds instant, int64_t realization) const {
  constexpr std::array<std::pair<double, double>, 3> kLifetimesAndWeights{
      {{0.37, 0.36}, {1.0, 0.66}, {2.7, 0.66}}};
  double sum = 0;
  int64_t wave = 0;
  for (const auto& [lifetime, weight] : kLifetimesAndWeights) {
    sum += weight *
           SlowWave{seed_, "pulse", realization, wave++, lifetime * model_.pulse_lifetime_s}.at(
               instant);
  }
  return static_cast<float>(sum * model_.textures[model_.texture_at(instant)].pulse_amplitude);
}

Spell Downscaler::draw_spell(const CoarseRain& rain, TimeAxis::Slice steps, int64_t realization,
                             const MotionAt& motion, Context& context,
                             std::vector<NoiseInstant>& instants) const {
  const Scales& scales = geometry_.scales;
  const Lattice& lattice = geometry_.lattice;
  const Seconds start = rain.start + steps.first * scales.coarse_step;
  const auto rates = rain.rates_mm_h.begin() + steps.first * rain.blocks;
  Spell spell{{start, rain.blocks, {rates, rates + steps.count * rain.blocks}}};
  for (size_t i = 0; i < spell.rain.rates_mm_h.size() && !pattern_.empty(); ++i) {
    const float factor = block_pattern_[i % block_pattern_.size()];
    if (!std::isnan(factor)) spell.rain.rates_mm_h[i] /= factor;
  }

  const int64_t first_step = floor_div(start, scales.step);
  const int64_t count = steps.count * scales.factor();
  std::vector<Velocity> velocities;
  for (int64_t step = first_remembered_step(first_step) - first_step; step < count; ++step) {
    velocities.push_back(motion(start + (step + 1) * scales.step));
  }
  instants = noise_instants(torus_, scales.step, seed_, realization, first_step, velocities);
  spell.velocities.assign(velocities.end() - count, velocities.end());

  const CoarseSigns signs(geometry_.blocks, scales, spell.rain);
  const SlowWave scatter{seed_, "contrast", realization, 0,
                         static_cast<double>(std::max(6 * kHour, 2 * scales.coarse_step))};
  spell.noise.resize(count * lattice.nodes());
  spell.pulses.resize(count);
  spell.unresolved.resize(steps.count);
  spell.contrasts.resize(steps.count);
  context.parallel_for(steps.count, [&](int64_t k) {
    const Seconds instant = start + k * scales.coarse_step;
    const int32_t texture = model_.texture_at(instant);
    const ContrastLaw& law = model_.textures[texture].law;
    spell.unresolved[k] = on_cells_.unresolved(texture);
    spell.contrasts[k] =
        static_cast<float>(law.contrast(signs.roughness[k], signs.rates_mm_h[k]) *
                           std::exp(law.scatter * (scatter.at(instant) - law.scatter / 2)));
    for (int64_t step = k * scales.factor(); step < (k + 1) * scales.factor(); ++step) {
      on_nodes_.fill(instants[step], texture, 0,
                     std::span(spell.noise).subspan(step * lattice.nodes(), lattice.nodes()),
                     lattice.columns());
      spell.pulses[step] = pulse(start + step * scales.step, realization);
    }
  });
  return spell;
}

void Downscaler::run(const CoarseRain& rain, TimeAxis::Slice wanted, int64_t realization,
                     const MotionAt& motion, Context& context, const Receiver& receive) const {
  const Grid& grid = geometry_.blocks.grid;
  const int64_t factor = geometry_.scales.factor();
  TimeAxis::Slice spell;
  std::optional<SmoothParts> smooth;
  std::vector<NoiseInstant> instants;
  std::vector<float> fields(grid.cells());
  for (int64_t k = wanted.first; k < wanted.first + wanted.count; ++k) {
    context.poll();
    if (!is_wet(rain.at(k))) {
      const auto field = std::span(fields).first(grid.cells());
      geometry_.blocks.paint(rain.at(k), kMissing, field);
      receive(k, field);
      continue;
    }
    if (k >= spell.first + spell.count) {
      smooth.reset();
      spell = spell_around(rain, k);
      smooth.emplace(geometry_, draw_spell(rain, spell, realization, motion, context, instants),
                     context);
    }
    fields.resize(factor * grid.cells());
    const int32_t texture = model_.texture_at(rain.start + k * geometry_.scales.coarse_step);
    context.parallel_for(factor, [&](int64_t i) {
      const int64_t step = (k - spell.first) * factor + i;
      const auto field = std::span(fields).subspan(i * grid.cells(), grid.cells());
      std::vector<float> amplitudes(geometry_.lattice.nodes());
      const float gain = smooth->amplitude(step, amplitudes.data());
      on_cells_.fill(instants[step], texture, speckle_weight(gain), field, grid.nx);
      geometry_.lattice.make_latent(smooth->mean(step), amplitudes.data(), field);
    });
    meet_totals(geometry_, rain.at(k), pattern_, fields, context);
    receive(k, fields);
  }
}

}  // namespace ombros::downscale

#include "methods/downscale/fit/trial.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "methods/downscale/simulate/coarse_motion.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {
namespace {

constexpr int64_t kExampleSteps = 12;
constexpr int64_t kExampleMembers = 2;
/// Far from the numbers of members, and of those that the fit makes.
constexpr int64_t kFirstTrialRealization = -(int64_t{1} << 40U);

/// Over the values that `radar` has.
double absolute_differences(std::span<const float> a, std::span<const float> b,
                            std::span<const float> radar) {
  double sum = 0;
  for (size_t i = 0; i < radar.size(); ++i) sum += std::isnan(radar[i]) ? 0 : std::abs(a[i] - b[i]);
  return sum;
}

std::vector<float> spread_evenly(const Geometry& geometry, const CoarseRain& coarse) {
  const int64_t cells = geometry.blocks.grid.cells();
  const int64_t factor = geometry.scales.factor();
  std::vector<float> rates(coarse.steps() * factor * cells);
  for (int64_t step = 0; step < coarse.steps() * factor; ++step) {
    geometry.blocks.paint(coarse.at(step / factor), kMissing,
                          std::span(rates).subspan(step * cells, cells));
  }
  return rates;
}

/// The steps around the wettest one.
TimeAxis::Slice example_steps(std::span<const float> rates_mm_h, int64_t cells) {
  const int64_t steps = std::ssize(rates_mm_h) / cells;
  std::vector<double> means;
  for (int64_t step = 0; step < steps; ++step) {
    means.push_back(std::fmax(0, mean_of_known(rates_mm_h.subspan(step * cells, cells))));
  }
  const int64_t count = std::min(steps, kExampleSteps);
  const int64_t wettest = std::ranges::max_element(means) - means.begin();
  return {std::clamp<int64_t>(wettest - count / 2, 0, steps - count), count};
}

}  // namespace

// The fair CRPS is E|X - y| - E|X - X'| / 2, and each member is paired with the one before it.
EpisodeTrial EpisodeTrial::of(const Archive& archive, const ArchiveBlocks& blocks,
                              const Episode& episode, CoarsenedRadar radar,
                              const Downscaler& downscaler, bool finds_motion, bool keeps_example,
                              Context& context) {
  const Geometry& geometry = blocks.geometry;
  const Scales& scales = geometry.scales;
  const Grid grid = archive.grid_of(radar.window);
  const std::vector<float> truth = radar.read(archive, blocks, episode, {});
  const CoarseRain& coarse = radar.coarse;

  MotionAt motion = radar.own_motion(scales);
  std::optional<MotionLikelihood> likelihood;
  std::optional<CoarseMotion> found;
  if (finds_motion && Frames(geometry.blocks, scales.coarse_step).show_motion()) {
    const auto read_step = [&](Seconds start) {
      const int64_t step = floor_div(start - coarse.start, scales.coarse_step);
      if (step < 0 || step >= coarse.steps()) return std::vector<float>{};
      return std::vector(coarse.at(step).begin(), coarse.at(step).end());
    };
    found.emplace(likelihood.emplace(geometry.blocks, scales.coarse_step), read_step, coarse.start,
                  Velocity{});
    motion = [&](Seconds instant) { return found->at(instant); };
  }

  EpisodeTrial trial{.steps = coarse.steps() * scales.factor()};
  const TimeAxis::Slice shown = example_steps(truth, grid.cells());
  const auto example_of = [&](const std::vector<float>& rates) {
    const auto first = rates.begin() + shown.first * grid.cells();
    return ExampleStorm::Fields(first, first + (keeps_example ? shown.count * grid.cells() : 0));
  };
  std::vector<float> before = spread_evenly(geometry, coarse);
  trial.even_error = absolute_differences(before, truth, truth);
  trial.observed.add(truth, grid.nx, grid.ny, blocks.shape, scales.step_h());
  trial.example = {grid, TimeAxis{coarse.start, scales.step, trial.steps}.cut(shown),
                   example_of(before), example_of(truth)};
  for (int64_t member = 0; member < kMembers; ++member) {
    std::vector<float> rates =
        radar.downscaled(downscaler, scales, kFirstTrialRealization - member, motion, context);
    for (size_t i = 0; i < rates.size(); ++i) rates[i] += 0 * truth[i];  // the radar's gaps
    trial.simulated.add(rates, grid.nx, grid.ny, blocks.shape, scales.step_h());
    trial.crps += absolute_differences(rates, truth, truth) / kMembers;
    if (member > 0) trial.crps -= absolute_differences(rates, before, truth) / (2 * (kMembers - 1));
    if (member < kExampleMembers) trial.example.members.push_back(example_of(rates));
    before = std::move(rates);
  }
  return trial;
}

DownscalingTrial joined_trial(std::span<const EpisodeTrial> episodes, const BlockShape& block,
                              bool is_unseen) {
  EpisodeTrial all;
  for (const EpisodeTrial& episode : episodes) {
    all.observed.add(episode.observed);
    all.simulated.add(episode.simulated);
    all.steps += episode.steps;
    all.crps += episode.crps;
    all.even_error += episode.even_error;
  }
  return {.is_unseen = is_unseen,
          .storms = std::ssize(episodes),
          .steps = all.steps,
          .members = EpisodeTrial::kMembers,
          .block = block,
          .radar = all.observed.statistics(),
          .simulated = all.simulated.statistics(),
          .relative_crps = all.crps / all.even_error,
          .example = episodes.front().example};
}

}  // namespace ombros::downscale

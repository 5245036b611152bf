#include "methods/downscale/fit/fit.hpp"

#include <algorithm>

#include "core/bytes.hpp"
#include "methods/downscale/fit/calibration.hpp"
#include "methods/downscale/fit/pattern.hpp"
#include "methods/downscale/fit/trial.hpp"

namespace ombros::downscale {
namespace {

constexpr size_t kFirstRoundStage = 2;
constexpr size_t kTrialStage = kFirstRoundStage + Fit::kRoundsBeforeTrial;
constexpr size_t kStages = kTrialStage + 1 + Fit::kRoundsAfterTrial;
/// Cell-steps. A small archive is downscaled several times in a round, to tell misfit from chance.
constexpr int64_t kFewestRoundValues = 1'000'000;
constexpr int64_t kMostTrialValues = 2'000'000;

template <typename Result>
std::vector<Result> results_of(const StageResults& stage) {
  std::vector<Result> results;
  results.reserve(stage.items.size());
  for (const Bytes& item : stage.items) results.push_back(from_bytes<Result>(item));
  return results;
}

Survey survey_from(const StageResults& stage) {
  Survey survey;
  for (const Bytes& part : stage.items) survey.add(from_bytes<Survey>(part));
  return survey;
}

}  // namespace

/// All that the finished stages say.
struct Fit::Progress {
  Sample sample;
  Field pattern;
  std::vector<CoarsenedRadar> radar;
  std::optional<Calibration> calibration;
};

Fit::Fit(const Experiment& experiment, const Options& options, Archive archive,
         const Scales& scales, bool finds_motion)
    : experiment_(experiment),
      options_(options),
      archive_(std::move(archive)),
      blocks_(archive_, scales),
      finds_motion_(finds_motion) {}

std::shared_ptr<const Fit::Progress> Fit::progress(const History& history) const {
  const Geometry& geometry = blocks_.geometry;
  const Survey survey = survey_from(history.front());
  auto state = std::make_shared<Progress>(
      Progress{Sample(experiment_, archive_, geometry.scales, survey, geometry.blocks.grid.cells(),
                      options_.fits_seasons)});
  const bool needs_pattern = history.size() == 1 || history.size() == kStages;
  if (options_.keeps_pattern && needs_pattern) {
    state->pattern = lasting_pattern(archive_, geometry.scales, survey);
  }
  if (history.size() < kFirstRoundStage) return state;
  state->radar = results_of<CoarsenedRadar>(history[1]);
  if (std::ranges::none_of(state->radar,
                           [](const CoarsenedRadar& one) { return one.measures.contrast > 0; })) {
    experiment_.fail("inputs.fine",
                     "shows no texture to learn: its rain is the same in all cells, or falls only "
                     "where over a quarter of a coarse cell's values are missing; give radar with "
                     "fewer gaps, or cut its covered part out with `window`");
  }
  Calibration& calibration = state->calibration.emplace(geometry, state->sample, state->radar);
  for (size_t stage = kFirstRoundStage; stage < history.size(); ++stage) {
    if (stage == kTrialStage) {
      calibration.use_episodes(true);
    } else {
      // The last round is damped, so that the fit rests on more than one round's random numbers.
      calibration.correct(results_of<Measures>(history[stage]), stage + 1 == kStages ? 0.6 : 1);
    }
  }
  return state;
}

std::optional<Stage> Fit::next(const History& history) const {
  if (history.size() == kStages) return std::nullopt;
  if (history.empty()) {
    return Stage{
        "surveying the radar", Survey::parts(archive_), [this](int64_t part, Context& context) {
          return to_bytes(Survey::of_part(archive_, blocks_.geometry.scales, part, context));
        }};
  }
  const std::shared_ptr<const Progress> state = progress(history);
  if (history.size() == kTrialStage) return trial_stage(state);
  if (history.size() >= kFirstRoundStage) return round(state, history.size());
  return Stage{
      "measuring storms", std::ssize(state->sample.episodes), [this, state](int64_t i, Context&) {
        return to_bytes(
            CoarsenedRadar::of(archive_, blocks_, state->sample.episodes[i], state->pattern));
      }};
}

Stage Fit::round(std::shared_ptr<const Progress> state, size_t number) const {
  const Geometry& geometry = blocks_.geometry;
  const std::vector<int64_t>& episodes = state->calibration->episodes();
  int64_t values = 0;
  for (const int64_t i : episodes) {
    values +=
        state->sample.episodes[i].periods * geometry.scales.factor() * geometry.blocks.grid.cells();
  }
  const int64_t members = std::min<int64_t>(ceil_div(kFewestRoundValues, values), 16);
  // The law's scatter would only blur the comparison.
  Model model = state->calibration->model();
  for (Texture& texture : model.textures) texture.law.scatter = 0;
  const auto downscaler = std::make_shared<const Downscaler>(
      geometry, std::move(model), std::vector<float>{}, experiment_.seed);
  return {"fitting", members * std::ssize(episodes),
          [&geometry, &episodes, state = std::move(state), downscaler, number](int64_t item,
                                                                               Context& context) {
            const CoarsenedRadar& radar = state->radar[episodes[item % std::ssize(episodes)]];
            const Scales& scales = geometry.scales;
            const int64_t realization = -1 - item * int64_t{kStages} - static_cast<int64_t>(number);
            const std::vector<float> rates = radar.downscaled(*downscaler, scales, realization,
                                                              radar.own_motion(scales), context);
            return to_bytes(Measures::of(rates, geometry.blocks.grid, scales, radar.motion));
          },
          static_cast<double>((number < kTrialStage ? kTrialStage : kStages) - number - 1)};
}

// The wettest of the episodes that were held back, or the archive's only one.
Stage Fit::trial_stage(std::shared_ptr<const Progress> state) const {
  const std::vector<Episode>& all = state->sample.episodes;
  std::vector<int64_t> tried;
  for (int64_t i = 0; i < std::ssize(all); ++i) {
    if (all[i].is_held_back || all.size() == 1) tried.push_back(i);
  }
  std::ranges::stable_sort(tried, std::greater(), [&](int64_t i) { return all[i].rate_mm_h; });
  const auto most = static_cast<size_t>(kMostTrialValues / episode_values());
  tried.resize(std::clamp<size_t>(most, 1, tried.size()));
  const auto downscaler = std::make_shared<const Downscaler>(
      blocks_.geometry, state->calibration->model(), std::vector<float>{}, experiment_.seed);
  return {"scoring on other storms", std::ssize(tried),
          [this, state = std::move(state), downscaler, tried](int64_t item, Context& context) {
            const int64_t i = tried[item];
            return to_bytes(EpisodeTrial::of(archive_, blocks_, state->sample.episodes[i],
                                             state->radar[i], *downscaler, finds_motion_, item == 0,
                                             context));
          }};
}

Fitted Fit::result(const History& history) const {
  const std::shared_ptr<const Progress> state = progress(history);
  return {state->calibration->model(), state->pattern};
}

DownscalingTrial Fit::trial(const History& history) const {
  return joined_trial(results_of<EpisodeTrial>(history[kTrialStage]), blocks_.shape,
                      history[1].items.size() > 1);
}

double Fit::episode_values() const {
  const Geometry& geometry = blocks_.geometry;
  const int64_t in_period = geometry.blocks.grid.cells() * geometry.scales.factor();
  return static_cast<double>(
      in_period *
      std::min(archive_.periods(), Sample::longest_episode(geometry.scales, in_period)));
}

// Of a long archive, about a third is taken to be wet.
double Fit::downscaled_values() const {
  const Geometry& geometry = blocks_.geometry;
  const int64_t periods = std::min(archive_.periods(), 24 + archive_.periods() / 3);
  const auto all =
      static_cast<double>(periods * geometry.blocks.grid.cells() * geometry.scales.factor());
  const bool has_seasons =
      archive_.start_of(archive_.periods() - 1) - archive_.start_of(0) > kMeanYear / 2;
  const double most = (has_seasons ? kSeasons : 1) *
                      std::max(Sample::kValues, Sample::kFewestEpisodes * episode_values());
  const double sampled = std::clamp<double>(all, kFewestRoundValues, most);
  return (kRoundsBeforeTrial + kRoundsAfterTrial + 1) * sampled;
}

}  // namespace ombros::downscale

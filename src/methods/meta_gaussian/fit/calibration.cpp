#include "methods/meta_gaussian/fit/calibration.hpp"

#include <algorithm>
#include <cmath>

#include "core/bytes.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kNewtonSteps = 20;
constexpr int64_t kIterationsPerNewtonStep = 70;  ///< that take as long
constexpr int64_t kLongestSearchBlock = 40;       ///< longer ones have much the same peak
constexpr int64_t kLeastWarmup = 2000;
constexpr int64_t kMostWarmup = 20000;
constexpr int64_t kLongestRound = 4000;
constexpr double kRoundSeconds = 4;
/// What a default calibration of ten gauges takes, in iterations of all chains together.
constexpr double kUsualIterations = 44000;

constexpr const char* kPeakStage = "finding the peak";
constexpr const char* kWarmupStage = "warming up the chains";
constexpr const char* kSamplingStage = "sampling the posterior";

int64_t iterations_in_round(const Event& event, int64_t block_steps) {
  const double iterations = kRoundSeconds / iteration_seconds(event, block_steps);
  return std::clamp<int64_t>(std::llround(iterations), 1, kLongestRound);
}

// An item's result is its draws and then its state, so that the draws can be read alone.
std::vector<ChainState> states_after(const StageResults& round) {
  std::vector<ChainState> states(round.items.size());
  for (size_t chain = 0; chain < states.size(); ++chain) {
    std::vector<Parameters> draws;
    from_bytes(round.items[chain], draws, states[chain]);
  }
  return states;
}

Moments pooled_moments(const std::vector<ChainState>& states, const Priors& priors) {
  std::vector<Moments> moments;
  moments.reserve(states.size());
  for (const ChainState& state : states) moments.push_back(state.moments);
  return Moments::pooled(std::move(moments), priors.circular_coordinate());
}

/// Whether the chains' recent means differ little beside their spreads: an R-hat below about 1.1.
bool chains_agree(const std::vector<ChainState>& states, const Priors& priors) {
  const Moments all = pooled_moments(states, priors);
  for (size_t k = 0; k < all.mean.size(); ++k) {
    double within = 0;
    for (const ChainState& state : states) within += state.moments.variance(k);
    if (all.variance(k) > 1.2 * within / static_cast<double>(states.size())) return false;
  }
  return true;
}

}  // namespace

Calibration::Calibration(Event event, Priors priors, const SamplerOptions& options, uint64_t seed)
    : event_(std::move(event)), priors_(std::move(priors)), options_(options), seed_(seed) {}

double Calibration::expected_draws() const {
  if (options_.draws) return static_cast<double>(*options_.draws);
  return std::min(kUsualIterations / static_cast<double>(options_.chains * options_.thin),
                  static_cast<double>(options_.max_draws));
}

double Calibration::expected_seconds() const {
  const double iterations = static_cast<double>(options_.warmup.value_or(kLeastWarmup)) +
                            expected_draws() * static_cast<double>(options_.thin);
  return static_cast<double>(options_.chains) *
         (iterations * iteration_seconds(event_, options_.block_steps) +
          kNewtonSteps * kIterationsPerNewtonStep *
              iteration_seconds(event_, std::min(options_.block_steps, kLongestSearchBlock)));
}

double Calibration::chain_bytes() const {
  constexpr double kFilterCopies = 26;  // of a block's first rows, over recursions and precisions
  const auto steps = static_cast<double>(std::min(options_.block_steps, event_.steps()));
  const auto gauges = static_cast<double>(event_.gauges());
  return sizeof(double) * steps * (steps + kFilterCopies * gauges * gauges);
}

int64_t Calibration::warmup_left(const std::vector<ChainState>& states) const {
  const int64_t done = states.front().iterations;
  const int64_t least = options_.warmup.value_or(kLeastWarmup);
  if (options_.warmup || done < least) return least - done;
  return chains_agree(states, priors_) ? 0 : std::min(kLeastWarmup, kMostWarmup - done);
}

int64_t Calibration::draws_left(const History& history) const {
  const Posterior so_far = posterior(history);
  if (options_.draws) return *options_.draws - so_far.length();
  const bool has_converged = unconverged(so_far.diagnose(), priors_.free()).empty();
  return has_converged ? 0 : options_.max_draws - so_far.length();
}

Calibration::Round Calibration::next_round(const History& history,
                                           const std::vector<ChainState>& states) const {
  const int64_t newton_steps = kNewtonSteps - (states.empty() ? 0 : states.front().newton_steps);
  if (newton_steps > 0) {
    const int64_t room =
        iterations_in_round(event_, std::min(options_.block_steps, kLongestSearchBlock));
    return {.newton_steps = std::min(newton_steps, ceil_div(room, kIterationsPerNewtonStep))};
  }
  const int64_t room = iterations_in_round(event_, options_.block_steps);
  const int64_t warmup = history.back().name == kSamplingStage ? 0 : warmup_left(states);
  if (warmup > 0) return {.warmup = std::min(warmup, room)};
  return {.draws = std::min(draws_left(history), ceil_div(room, options_.thin))};
}

std::optional<Stage> Calibration::next(const History& history) const {
  std::vector<ChainState> states;
  if (!history.empty()) states = states_after(history.back());
  const Round round = next_round(history, states);
  if (round.newton_steps + round.warmup + round.draws == 0) return std::nullopt;
  if (round.draws > 0 && history.back().name == kWarmupStage && chains_agree(states, priors_)) {
    const Moments all = pooled_moments(states, priors_);  // a better picture than any one has
    for (ChainState& state : states) state.moments = all;
  }
  const char* name = round.newton_steps > 0 ? kPeakStage : kWarmupStage;
  return Stage{round.draws > 0 ? kSamplingStage : name, options_.chains,
               [this, round, states = std::move(states)](int64_t chain, Context& context) {
                 return run_round(states, chain, round, context);
               }};
}

Bytes Calibration::run_round(const std::vector<ChainState>& states, int64_t chain,
                             const Round& round, Context& context) const {
  Random start_random(seed_, "meta-gaussian start", chain);
  ChainState state =
      states.empty() ? ChainState::start(event_, priors_, start_random) : states[chain];
  const Random random(seed_, "meta-gaussian chain", chain, state.newton_steps, state.iterations);
  const int64_t block_steps = round.newton_steps > 0
                                  ? std::min(options_.block_steps, kLongestSearchBlock)
                                  : options_.block_steps;
  Chain sampler(event_, priors_, block_steps, std::move(state), random, context);
  for (int64_t i = 0; i < round.newton_steps; ++i) sampler.approach_peak();
  for (int64_t i = 0; i < round.warmup; ++i) sampler.warm_up();
  std::vector<Parameters> drawn(round.draws);
  for (Parameters& draw : drawn) {
    for (int64_t i = 0; i < options_.thin; ++i) sampler.sample();
    draw = sampler.parameters();
  }
  return to_bytes(drawn, sampler.state());
}

Posterior Calibration::posterior(const History& history) const {
  Posterior posterior{options_.chains};
  for (int64_t chain = 0; chain < options_.chains; ++chain) {
    for (const StageResults& round : history) {
      const auto draws = from_bytes<std::vector<Parameters>>(round.items[chain]);
      posterior.draws.insert(posterior.draws.end(), draws.begin(), draws.end());
    }
  }
  if (priors_.circular_coordinate()) posterior.unwrap_directions();
  return posterior;
}

int64_t Calibration::warmup_iterations(const History& history) {
  const auto last = std::find_if(history.rbegin(), history.rend(),
                                 [](const auto& round) { return round.name == kWarmupStage; });
  return last == history.rend() ? 0 : states_after(*last).front().iterations;
}

}  // namespace ombros::meta_gaussian

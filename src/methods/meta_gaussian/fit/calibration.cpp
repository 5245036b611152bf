#include "methods/meta_gaussian/fit/calibration.hpp"

#include <algorithm>
#include <cmath>

#include "core/bytes.hpp"
#include "methods/meta_gaussian/fit/block_likelihood.hpp"
#include "methods/meta_gaussian/latent/vecchia_likelihood.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kNewtonSteps = 20;
constexpr int64_t kLongestSearchBlock = 40;  ///< longer ones have much the same peak
constexpr int64_t kMostWarmup = 20000;
constexpr double kRoundSeconds = 4;
/// The least ESS at which the R-hat of every parameter is usually under its limit.
constexpr double kUsualEss = 600;

constexpr const char* kCalibrationStage = "calibrating";

int64_t least_warmup(const SamplerOptions& options) { return options.block_steps ? 2000 : 1000; }

/// In iterations. Convergence is judged after each round.
int64_t longest_round(const SamplerOptions& options) { return options.block_steps ? 4000 : 500; }

/// What a default calibration takes after its warm-up, in iterations of all chains together.
double usual_iterations(const Event& event, const SamplerOptions& options) {
  if (!event.tips_mm_h.empty()) return 48000;
  return options.block_steps ? 44000 : 12000;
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

/// Empty before the first round.
std::vector<ChainState> last_states(const History& history) {
  const auto last = std::find_if(history.rbegin(), history.rend(),
                                 [](const auto& round) { return round.name == kCalibrationStage; });
  return last == history.rend() ? std::vector<ChainState>{} : states_after(*last);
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
  return std::min(
      usual_iterations(event_, options_) / static_cast<double>(options_.chains * options_.thin),
      static_cast<double>(options_.max_draws));
}

double Calibration::iteration_seconds() const {
  if (options_.block_steps) return block_iteration_seconds(event_, *options_.block_steps);
  const VecchiaSeconds seconds(event_);
  return proposals_in_iteration(options_.block_steps) * seconds.proposal + seconds.sweep;
}

// The differences take about 80 proposals. The search for the velocity is averaged over the steps.
double Calibration::newton_step_seconds() const {
  const VecchiaSeconds seconds(event_);
  const double search = 4 * seconds.choice;
  if (!options_.block_steps) return search + 80 * seconds.proposal + 20 * seconds.sweep;
  return search +
         70 * block_iteration_seconds(event_, std::min(*options_.block_steps, kLongestSearchBlock));
}

double Calibration::seconds_for(int64_t newton_steps, int64_t warmup, double draws) const {
  return static_cast<double>(newton_steps) * newton_step_seconds() +
         (static_cast<double>(warmup) + draws * static_cast<double>(options_.thin)) *
             iteration_seconds();
}

double Calibration::expected_seconds() const {
  return static_cast<double>(options_.chains) *
         seconds_for(kNewtonSteps, options_.warmup.value_or(least_warmup(options_)),
                     expected_draws());
}

double Calibration::chain_bytes() const {
  const auto gauges = static_cast<double>(event_.gauges());
  if (!options_.block_steps) return 4e4 * gauges + 120 * static_cast<double>(event_.size());
  constexpr double kFilterCopies = 26;  // of a block's first rows, over recursions and precisions
  const auto steps = static_cast<double>(std::min(*options_.block_steps, event_.steps()));
  return sizeof(double) * steps * (steps + kFilterCopies * gauges * gauges);
}

int64_t Calibration::warmup_left(const std::vector<ChainState>& states) const {
  const int64_t done = states.front().iterations;
  const int64_t least = options_.warmup.value_or(least_warmup(options_));
  if (options_.warmup || done < least) return least - done;
  return chains_agree(states, priors_) ? 0 : std::min(least_warmup(options_), kMostWarmup - done);
}

// The effective sample size grows in line with the draws.
Calibration::DrawsLeft Calibration::draws_left(const History& history) const {
  const Posterior so_far = posterior(history);
  const int64_t most = options_.draws.value_or(options_.max_draws) - so_far.length();
  if (options_.draws || so_far.length() == 0)
    return {most, options_.draws ? static_cast<double>(most) : expected_draws()};
  const Diagnostics diagnostics = so_far.diagnose();
  if (unconverged(diagnostics, priors_.free()).empty()) return {};
  double least_ess = kUsualEss;
  for (const size_t i : priors_.free()) least_ess = std::fmin(least_ess, diagnostics[i].ess_bulk);
  const double more =
      static_cast<double>(so_far.length()) * std::max(0.2, kUsualEss / least_ess - 1);
  return {most, std::min(more, static_cast<double>(most))};
}

Calibration::Round Calibration::next_round(const History& history,
                                           const std::vector<ChainState>& states) const {
  const auto room_for = [&](double seconds_each) {
    return std::clamp<int64_t>(std::llround(kRoundSeconds / seconds_each), 1,
                               longest_round(options_));
  };
  const int64_t newton_steps = kNewtonSteps - (states.empty() ? 0 : states.front().newton_steps);
  int64_t warmup = options_.warmup.value_or(least_warmup(options_));
  if (newton_steps == 0) {
    warmup = states.front().iterations > states.front().warmup ? 0 : warmup_left(states);
  }
  const DrawsLeft draws = draws_left(history);
  const int64_t iterations = room_for(iteration_seconds());
  Round round;
  if (newton_steps > 0) {
    round.newton_steps = std::min(newton_steps, room_for(newton_step_seconds()));
  } else if (warmup > 0) {
    round.warmup = std::min(warmup, iterations);
  } else {
    round.draws = std::min(draws.most, ceil_div(iterations, options_.thin));
  }
  const double now =
      seconds_for(round.newton_steps, round.warmup, static_cast<double>(round.draws));
  if (now > 0)
    round.rounds_after = std::max(0.0, seconds_for(newton_steps, warmup, draws.expected) / now - 1);
  return round;
}

std::optional<Stage> Calibration::next(const History& history) const {
  std::vector<ChainState> states = last_states(history);
  const Round round = next_round(history, states);
  if (round.newton_steps + round.warmup + round.draws == 0) return std::nullopt;
  if (round.newton_steps == 0 && states.front().iterations == 0) {
    // All chains must sample one likelihood, so they take the neighbours of the highest peak.
    const Neighbours best =
        std::ranges::max_element(states, {}, &ChainState::log_posterior)->neighbours;
    for (ChainState& state : states) state.neighbours = best;
  }
  const bool ends_warmup = round.draws > 0 && states.front().warmup > 0 &&
                           states.front().iterations == states.front().warmup;
  if (ends_warmup && chains_agree(states, priors_)) {
    const Moments all = pooled_moments(states, priors_);  // a better picture than any one has
    for (ChainState& state : states) state.moments = all;
  }
  return Stage{kCalibrationStage, options_.chains,
               [this, round, states = std::move(states)](int64_t chain, Context& context) {
                 return run_round(states, chain, round, context);
               },
               round.rounds_after};
}

Bytes Calibration::run_round(const std::vector<ChainState>& states, int64_t chain,
                             const Round& round, Context& context) const {
  Random start_random(seed_, "meta-gaussian start", chain);
  ChainState state =
      states.empty() ? ChainState::start(event_, priors_, start_random) : states[chain];
  const Random random(seed_, "meta-gaussian chain", chain, state.newton_steps, state.iterations);
  std::optional<int64_t> block_steps = options_.block_steps;
  if (block_steps && round.newton_steps > 0)
    block_steps = std::min(*block_steps, kLongestSearchBlock);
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
      if (round.name != kCalibrationStage) continue;
      const auto draws = from_bytes<std::vector<Parameters>>(round.items[chain]);
      posterior.draws.insert(posterior.draws.end(), draws.begin(), draws.end());
    }
  }
  if (priors_.circular_coordinate()) posterior.unwrap_directions();
  return posterior;
}

int64_t Calibration::warmup_iterations(const History& history) {
  return last_states(history).at(0).warmup;
}

}  // namespace ombros::meta_gaussian

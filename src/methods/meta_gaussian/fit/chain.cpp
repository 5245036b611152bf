#include "methods/meta_gaussian/fit/chain.hpp"

#include <algorithm>
#include <cmath>

#include "methods/meta_gaussian/fit/block_likelihood.hpp"
#include "methods/meta_gaussian/fit/newton_step.hpp"
#include "methods/meta_gaussian/latent/vecchia_likelihood.hpp"

namespace ombros::meta_gaussian {
namespace {

/// The rest are walks, which get a chain out of places that the moments do not know.
constexpr double kCrankNicolsonShare = 0.85;

/// Steers a proposal's size to the share of acceptances at which it moves fastest.
double adapted_size(double size, bool is_accepted, int64_t iterations) {
  constexpr double kBestShare = 0.25;
  const double gain = 1 / std::sqrt(static_cast<double>(iterations + 50));
  return size * std::exp(gain * ((is_accepted ? 1 : 0) - kBestShare));
}

std::vector<Bounds> edges_of(const Priors& priors) {
  std::vector<Bounds> edges(priors.free().size());
  for (size_t k = 0; k < edges.size(); ++k) edges[k] = priors.coordinate_bounds(k);
  return edges;
}

/// Drops the values that the event fixes, since the journal keeps every round's state.
LatentState packed(const Event& event, LatentState state) {
  size_t kept = 0;
  for (int64_t i = 0; i < event.size(); ++i) {
    if (!event.is_exact(i)) state.reduced[kept++] = state.reduced[i];
  }
  state.reduced.resize(kept);
  return state;
}

LatentState unpacked(const Event& event, const LatentState& state) {
  LatentState whole{std::vector<double>(event.size()), state.fills};
  auto next = state.reduced.begin();
  for (int64_t i = 0; i < event.size(); ++i) whole.reduced[i] = event.is_exact(i) ? 0 : *next++;
  return whole;
}

}  // namespace

ChainState ChainState::start(const Event& event, const Priors& priors, Random& random) {
  ChainState state;
  state.position = priors.dispersed_start(event, random);
  state.latent = packed(event, LatentState::start(event, priors.parameters_at(state.position)));
  std::vector<double> spreads;
  for (const Bounds& edges : edges_of(priors)) spreads.push_back((edges.high - edges.low) / 50);
  state.moments = Moments::around(state.position, spreads);
  return state;
}

Chain::Chain(const Event& event, const Priors& priors, std::optional<int64_t> block_steps,
             ChainState state, const Random& random, Context& context)
    : event_(event),
      priors_(priors),
      block_steps_(block_steps),
      context_(context),
      state_(std::move(state)),
      random_(random),
      proposer_(state_.moments) {
  set_likelihood(unpacked(event, state_.latent));
  adopt_moments();
}

void Chain::set_likelihood(const LatentState& latent) {
  if (block_steps_) {
    likelihood_ =
        std::make_unique<BlockLikelihood>(event_, *block_steps_, parameters(), latent, context_);
    return;
  }
  if (state_.neighbours.empty()) {
    state_.neighbours = choose_neighbours(event_, parameters(), kMostNeighbours, context_);
  }
  likelihood_ = std::make_unique<VecchiaLikelihood>(event_, state_.neighbours, parameters(), latent,
                                                    context_);
}

void Chain::adopt_moments() {
  proposer_ = Proposer(state_.moments);
  if (const auto k = priors_.circular_coordinate()) {
    state_.position[*k] = nearest_angle(state_.position[*k], state_.moments.mean[*k]);
  }
}

ChainState Chain::state() const {
  ChainState state = state_;
  state.latent = packed(event_, likelihood_->state());
  state.log_posterior = likelihood_->log_density() + priors_.log_density(state_.position);
  return state;
}

void Chain::approach_peak() {
  constexpr int kSweeps = 20;
  constexpr int64_t kVelocitySearchSteps = 8;
  for (int i = 0; i < kSweeps; ++i) likelihood_->redraw_unobserved(random_);
  const LatentState latent = likelihood_->state();
  if (state_.newton_steps < kVelocitySearchSteps) search_velocities(latent);
  state_.neighbours.clear();
  set_likelihood(latent);
  state_.moments.mean = state_.position;
  state_.moments = newton_step([&](auto position) { return log_posterior(position); },
                               state_.moments, edges_of(priors_));
  state_.position = state_.moments.mean;
  if (std::isfinite(log_posterior(state_.position))) likelihood_->accept();
  adopt_moments();
  ++state_.newton_steps;
}

void Chain::warm_up() {
  const int64_t done = state_.iterations;
  for (int i = 0; i < proposals_in_iteration(block_steps_); ++i) {
    if (random_.uniform() < kCrankNicolsonShare) {
      state_.crank_nicolson_size =
          std::min(1.0, adapted_size(state_.crank_nicolson_size, try_crank_nicolson(), done));
    } else {
      state_.walk_size = adapted_size(state_.walk_size, try_random_walk(), done);
    }
  }
  ++state_.warmup;
  // The curvature at the peak counts as the first 1000 iterations, and early ones fade.
  state_.moments.learn(state_.position, 2 / static_cast<double>(done + 1000));
  adopt_moments();
  end_iteration();
}

void Chain::sample() {
  for (int i = 0; i < proposals_in_iteration(block_steps_); ++i) {
    if (random_.uniform() < kCrankNicolsonShare) {
      try_crank_nicolson();
    } else {
      try_random_walk();
    }
  }
  end_iteration();
}

void Chain::end_iteration() {
  likelihood_->redraw_unobserved(random_);
  ++state_.iterations;
}

// The velocity has false peaks, where a shower is matched with another one. Trying velocities from
// all over the prior, slow ones more densely, finds the true peak from any start.
void Chain::search_velocities(const LatentState& latent) {
  constexpr int kVelocities = 30;
  const auto speed = priors_.coordinate_of(&Parameters::speed);
  const auto direction = priors_.coordinate_of(&Parameters::direction);
  if (!speed && !direction) return;
  const std::vector<double> values = latent.latent_values(event_, parameters());
  const auto score = [&](std::span<const double> position) {
    return rough_log_density(event_, priors_.parameters_at(position), values, context_) +
           priors_.log_density(position);
  };
  double best = score(state_.position);
  for (int i = 0; i < kVelocities; ++i) {
    std::vector<double> position = state_.position;
    for (const auto k : {speed, direction}) {
      if (!k) continue;
      const auto [low, high] = priors_.coordinate_bounds(*k);
      position[*k] = low + (high - low) * std::pow(random_.uniform(), k == speed ? 2 : 1);
    }
    if (const double found = score(position); found > best) {
      best = found;
      state_.position = std::move(position);
    }
  }
}

bool Chain::try_random_walk() {
  Move move = proposer_.random_walk(state_.position, state_.walk_size, random_);
  if (const auto k = priors_.circular_coordinate()) {
    move.position[*k] = nearest_angle(move.position[*k], state_.moments.mean[*k]);
  }
  return try_move(std::move(move));
}

// That step is not the same on every turn of the circle, so it keeps to the one around the mean.
bool Chain::try_crank_nicolson() {
  Move move = proposer_.crank_nicolson(state_.position, state_.crank_nicolson_size, random_);
  const auto k = priors_.circular_coordinate();
  if (k && std::abs(move.position[*k] - state_.moments.mean[*k]) > 180) return false;
  return try_move(std::move(move));
}

double Chain::log_posterior(std::span<const double> position) {
  return likelihood_->propose(priors_.parameters_at(position)) + priors_.log_density(position);
}

bool Chain::try_move(Move move) {
  const double log_ratio = log_posterior(move.position) - likelihood_->log_density() -
                           priors_.log_density(state_.position) + move.log_hastings;
  if (!(-random_.exponential() < log_ratio)) return false;
  likelihood_->accept();
  state_.position = std::move(move.position);
  return true;
}

}  // namespace ombros::meta_gaussian

#include "methods/meta_gaussian/fit/chain.hpp"

#include <algorithm>
#include <cmath>

#include "methods/meta_gaussian/fit/newton_step.hpp"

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

std::vector<double> unobserved_in(const Event& event, std::span<const double> values) {
  std::vector<double> open;
  for (int64_t i = 0; i < event.size(); ++i) {
    if (!event.is_wet(i)) open.push_back(values[i]);
  }
  return open;
}

/// The reverse of unobserved_in, with zeros for the wet values.
std::vector<double> spread_over(const Event& event, std::span<const double> open) {
  std::vector<double> values(event.size());
  auto next = open.begin();
  for (int64_t i = 0; i < event.size(); ++i) values[i] = event.is_wet(i) ? 0 : *next++;
  return values;
}

}  // namespace

ChainState ChainState::start(const Event& event, const Priors& priors, Random& random) {
  ChainState state;
  state.position = priors.dispersed_start(event, random);
  state.unobserved =
      unobserved_in(event, starting_values(event, priors.parameters_at(state.position)));
  std::vector<double> spreads;
  for (const Bounds& edges : edges_of(priors)) spreads.push_back((edges.high - edges.low) / 50);
  state.moments = Moments::around(state.position, spreads);
  return state;
}

Chain::Chain(const Event& event, const Priors& priors, int64_t block_steps, ChainState state,
             const Random& random, Context& context)
    : event_(event),
      priors_(priors),
      state_(std::move(state)),
      random_(random),
      likelihood_(event, block_steps, parameters(), spread_over(event, state_.unobserved), context),
      proposer_(state_.moments) {
  adopt_moments();
}

void Chain::adopt_moments() {
  proposer_ = Proposer(state_.moments);
  if (const auto k = priors_.circular_coordinate()) {
    state_.position[*k] = nearest_angle(state_.position[*k], state_.moments.mean[*k]);
  }
}

ChainState Chain::state() const {
  ChainState state = state_;
  state.unobserved = unobserved_in(event_, likelihood_.reduced_values());
  return state;
}

void Chain::approach_peak() {
  constexpr int kSweeps = 20;
  constexpr int64_t kVelocitySearchSteps = 8;
  constexpr int kVelocities = 40;
  for (int i = 0; i < kSweeps; ++i) likelihood_.redraw_unobserved(random_);
  for (int i = 0; state_.newton_steps < kVelocitySearchSteps && i < kVelocities; ++i)
    try_other_velocity();
  state_.moments.mean = state_.position;
  state_.moments = newton_step([&](auto position) { return log_posterior(position); },
                               state_.moments, edges_of(priors_));
  state_.position = state_.moments.mean;
  if (std::isfinite(log_posterior(state_.position))) likelihood_.accept();
  adopt_moments();
  ++state_.newton_steps;
}

void Chain::warm_up() {
  const int64_t done = state_.iterations;
  if (random_.uniform() < kCrankNicolsonShare) {
    state_.crank_nicolson_size =
        std::min(1.0, adapted_size(state_.crank_nicolson_size, try_crank_nicolson(), done));
  } else {
    state_.walk_size = adapted_size(state_.walk_size, try_random_walk(), done);
  }
  // The curvature at the peak counts as the first 1000 iterations, and early ones fade.
  state_.moments.learn(state_.position, 2 / static_cast<double>(done + 1000));
  adopt_moments();
  end_iteration();
}

void Chain::sample() {
  if (random_.uniform() < kCrankNicolsonShare) {
    try_crank_nicolson();
  } else {
    try_random_walk();
  }
  end_iteration();
}

void Chain::end_iteration() {
  likelihood_.redraw_unobserved(random_);
  ++state_.iterations;
}

// The velocity has false peaks, where a shower is matched with another one. Trying velocities from
// all over the prior, slow ones more densely, finds the true peak from any start.
void Chain::try_other_velocity() {
  const auto speed = priors_.coordinate_of(&Parameters::speed);
  const auto direction = priors_.coordinate_of(&Parameters::direction);
  if (!speed && !direction) return;
  Move move{state_.position};
  for (const auto k : {speed, direction}) {
    if (!k) continue;
    const auto [low, high] = priors_.coordinate_bounds(*k);
    move.position[*k] = low + (high - low) * std::pow(random_.uniform(), k == speed ? 2 : 1);
  }
  try_move(std::move(move));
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
  return likelihood_.propose(priors_.parameters_at(position)) + priors_.log_density(position);
}

bool Chain::try_move(Move move) {
  const double log_ratio = log_posterior(move.position) - likelihood_.log_density() -
                           priors_.log_density(state_.position) + move.log_hastings;
  if (!(-random_.exponential() < log_ratio)) return false;
  likelihood_.accept();
  state_.position = std::move(move.position);
  return true;
}

}  // namespace ombros::meta_gaussian

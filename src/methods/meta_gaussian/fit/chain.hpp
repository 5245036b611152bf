#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/context.hpp"
#include "methods/meta_gaussian/fit/priors.hpp"
#include "methods/meta_gaussian/fit/proposal.hpp"
#include "methods/meta_gaussian/latent/likelihood.hpp"
#include "methods/meta_gaussian/latent/neighbours.hpp"

namespace ombros::meta_gaussian {

/// All that a chain carries from one round to the next.
struct ChainState {
  int64_t newton_steps = 0;
  int64_t warmup = 0;      ///< iterations
  int64_t iterations = 0;  ///< those of the warm-up included
  double log_posterior = 0;
  std::vector<double> position;
  LatentState latent;     ///< without the values that exact readings fix
  Neighbours neighbours;  ///< empty for a likelihood of blocks
  Moments moments;
  double walk_size = 0.5;
  double crank_nicolson_size = 0.5;

  [[nodiscard]] static ChainState start(const Event& event, const Priors& priors, Random& random);

  void serialize(auto& archive) {
    archive(newton_steps, warmup, iterations, log_posterior, position, latent, neighbours, moments,
            walk_size, crank_nicolson_size);
  }
};

/// Proposals of the parameters in an iteration. Under Vecchia's likelihood they cost less than a
/// sweep.
[[nodiscard]] inline int proposals_in_iteration(const std::optional<int64_t>& block_steps) {
  return block_steps ? 1 : 4;
}

/// Metropolis-within-Gibbs: an iteration proposes parameters, then sweeps the unobserved values.
class Chain {
 public:
  /// Without `block_steps` the likelihood is Vecchia's.
  Chain(const Event& event, const Priors& priors, std::optional<int64_t> block_steps,
        ChainState state, const Random& random, Context& context);

  /// A Newton step towards the peak, and some sweeps. A random walk would take thousands of
  /// iterations to get there, and would learn the shape of its way instead of the peak's.
  void approach_peak();
  /// An iteration that also adapts the proposals, so its position is no draw.
  void warm_up();
  /// An iteration with the proposals as they are.
  void sample();

  [[nodiscard]] Parameters parameters() const { return priors_.parameters_at(state_.position); }
  [[nodiscard]] ChainState state() const;

 private:
  void set_likelihood(const LatentState& latent);
  void search_velocities(const LatentState& latent);
  bool try_crank_nicolson();
  bool try_random_walk();
  /// Whether it was accepted.
  bool try_move(Move move);
  void end_iteration();
  void adopt_moments();
  [[nodiscard]] double log_posterior(std::span<const double> position);

  const Event& event_;
  const Priors& priors_;
  std::optional<int64_t> block_steps_;
  Context& context_;
  ChainState state_;
  Random random_;
  std::unique_ptr<Likelihood> likelihood_;
  Proposer proposer_;
};

}  // namespace ombros::meta_gaussian

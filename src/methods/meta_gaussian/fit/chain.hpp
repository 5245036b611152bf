#pragma once

#include <vector>

#include "core/context.hpp"
#include "methods/meta_gaussian/fit/likelihood.hpp"
#include "methods/meta_gaussian/fit/priors.hpp"
#include "methods/meta_gaussian/fit/proposal.hpp"

namespace ombros::meta_gaussian {

/// All that a chain carries from one round to the next.
struct ChainState {
  int64_t newton_steps = 0;
  int64_t iterations = 0;
  std::vector<double> position;
  std::vector<double> unobserved;  ///< Likelihood's w of the dry and missing values
  Moments moments;
  double walk_size = 0.5;
  double crank_nicolson_size = 0.5;

  [[nodiscard]] static ChainState start(const Event& event, const Priors& priors, Random& random);

  void serialize(auto& archive) {
    archive(newton_steps, iterations, position, unobserved, moments, walk_size,
            crank_nicolson_size);
  }
};

/// Metropolis-within-Gibbs: an iteration proposes parameters, then sweeps the unobserved values.
class Chain {
 public:
  Chain(const Event& event, const Priors& priors, int64_t block_steps, ChainState state,
        const Random& random, Context& context);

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
  void try_other_velocity();
  bool try_crank_nicolson();
  bool try_random_walk();
  /// Whether it was accepted.
  bool try_move(Move move);
  void end_iteration();
  void adopt_moments();
  [[nodiscard]] double log_posterior(std::span<const double> position);

  const Event& event_;
  const Priors& priors_;
  ChainState state_;
  Random random_;
  Likelihood likelihood_;
  Proposer proposer_;
};

}  // namespace ombros::meta_gaussian

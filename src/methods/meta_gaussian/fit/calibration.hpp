#pragma once

#include <optional>

#include "methods/meta_gaussian/fit/chain.hpp"
#include "methods/meta_gaussian/fit/posterior.hpp"
#include "methods/method.hpp"

namespace ombros::meta_gaussian {

struct SamplerOptions {
  int64_t chains = 4;
  std::optional<int64_t> warmup;  ///< iterations; else until the chains agree
  std::optional<int64_t> draws;   ///< a chain; else until they have converged
  int64_t max_draws = 10000;
  int64_t thin = 10;                   ///< iterations a draw
  std::optional<int64_t> block_steps;  ///< of the paper's likelihood; else it is Vecchia's
};

/// Runs chains in rounds of some seconds. A round is a stage and each chain an item of it, so
/// chains spread over ranks and an interrupted run loses one round at most.
class Calibration {
 public:
  Calibration(Event event, Priors priors, const SamplerOptions& options, uint64_t seed);

  [[nodiscard]] const Event& event() const { return event_; }
  [[nodiscard]] const Priors& priors() const { return priors_; }
  [[nodiscard]] const SamplerOptions& options() const { return options_; }
  [[nodiscard]] double expected_draws() const;
  [[nodiscard]] double expected_seconds() const;
  /// Of a running chain.
  [[nodiscard]] double chain_bytes() const;

  /// These three pass over the stages of others in the history.
  [[nodiscard]] std::optional<Stage> next(const History& history) const;
  [[nodiscard]] Posterior posterior(const History& history) const;
  /// The iterations of one chain before its first draw.
  [[nodiscard]] static int64_t warmup_iterations(const History& history);

 private:
  /// What each chain does in a round: one of the three.
  struct Round {
    int64_t newton_steps = 0;
    int64_t warmup = 0;
    int64_t draws = 0;
    double rounds_after = 0;  ///< expected, counted in rounds as long as this one
  };
  /// The draws that a chain may still take, and those that it is expected to need.
  struct DrawsLeft {
    int64_t most = 0;
    double expected = 0;
  };
  [[nodiscard]] double iteration_seconds() const;
  [[nodiscard]] double newton_step_seconds() const;
  /// Of one chain.
  [[nodiscard]] double seconds_for(int64_t newton_steps, int64_t warmup, double draws) const;
  [[nodiscard]] Round next_round(const History& history,
                                 const std::vector<ChainState>& states) const;
  [[nodiscard]] int64_t warmup_left(const std::vector<ChainState>& states) const;
  [[nodiscard]] DrawsLeft draws_left(const History& history) const;
  [[nodiscard]] Bytes run_round(const std::vector<ChainState>& states, int64_t chain,
                                const Round& round, Context& context) const;

  Event event_;
  Priors priors_;
  SamplerOptions options_;
  uint64_t seed_;
};

}  // namespace ombros::meta_gaussian

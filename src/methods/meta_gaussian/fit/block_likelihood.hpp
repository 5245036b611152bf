#pragma once

#include <vector>

#include "core/context.hpp"
#include "methods/meta_gaussian/fit/block_gibbs.hpp"
#include "methods/meta_gaussian/latent/likelihood.hpp"

namespace ombros::meta_gaussian {

/// The paper's likelihood, with time cut into independent blocks. It takes every reading as exact.
class BlockLikelihood final : public Likelihood {
 public:
  BlockLikelihood(const Event& event, int64_t block_steps, const Parameters& parameters,
                  const LatentState& state, Context& context);

  [[nodiscard]] double log_density() const override { return current_.log_density; }
  [[nodiscard]] LatentState state() const override;

  [[nodiscard]] double propose(const Parameters& parameters) override;
  void accept() override;
  void redraw_unobserved(Random& random) override;

 private:
  struct State {
    Parameters parameters;
    std::vector<double> latent;
    BlockLevinson recursion;
    BlockLevinson last_block;  ///< the recursion as it stood at the end of a shorter last block
    double log_density = 0;
  };
  [[nodiscard]] double gaussian_log_density(State& state);

  const Event& event_;
  Context& context_;
  int64_t block_steps_;
  int64_t whole_blocks_;
  int64_t last_steps_;
  WetRates wet_rates_;
  State current_;
  State proposed_;
  BlockGibbs gibbs_;
  PrecisionRows precision_;
  PrecisionRows last_precision_;
  bool has_precision_ = false;
};

/// The CPU time of a proposal and a sweep on a current core.
[[nodiscard]] double block_iteration_seconds(const Event& event, int64_t block_steps);

}  // namespace ombros::meta_gaussian

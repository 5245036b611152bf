#pragma once

#include <span>
#include <vector>

#include "core/context.hpp"
#include "methods/meta_gaussian/gibbs.hpp"
#include "methods/meta_gaussian/parameters.hpp"

namespace ombros::meta_gaussian {

/// The density of an event and its unobserved values, with time cut into independent blocks.
///
/// Values are held as w = (z - a0) / a1: rate^a2 where wet, at most 0 where dry. The dry values
/// then follow a change of a0 or a1, which would otherwise be pinned by them. With N values, W
/// of them wet, the logarithm of the density of the wet rates and the other w is
///     sum over blocks of log N(z; 0, Sigma) + N log a1 + W log a2 + (a2 - 1) sum of log rate.
class Likelihood {
 public:
  /// `reduced` has w for each (step, gauge), of which the wet ones are ignored.
  Likelihood(const Event& event, int64_t block_steps, const Parameters& parameters,
             std::span<const double> reduced, Context& context);

  [[nodiscard]] double log_density() const { return current_.log_density; }
  [[nodiscard]] std::vector<double> reduced_values() const;

  /// The log density under other parameters; -infinity where their covariance is singular.
  [[nodiscard]] double propose(const Parameters& parameters);
  /// Makes the last proposal the current state.
  void accept();
  /// One Gibbs sweep over the dry and missing values.
  void redraw_unobserved(Random& random);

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
  std::vector<int64_t> wet_indices_;
  std::vector<double> log_rates_;
  std::vector<double> powers_;
  double sum_of_log_rates_ = 0;
  State current_;
  State proposed_;
  GibbsSampler gibbs_;
  PrecisionRows precision_;
  PrecisionRows last_precision_;
  bool has_precision_ = false;
};

/// Values of w from which sweeps can start: a little below the threshold.
[[nodiscard]] std::vector<double> starting_values(const Event& event, const Parameters& parameters);

/// The CPU time of a proposal and a sweep on a current core.
[[nodiscard]] double iteration_seconds(const Event& event, int64_t block_steps);

}  // namespace ombros::meta_gaussian

#pragma once

#include <array>
#include <string>
#include <vector>

#include "methods/meta_gaussian/parameters.hpp"
#include "schema/storm.hpp"
#include "statistics/convergence.hpp"

namespace ombros::meta_gaussian {

/// In the order of kParameters; NaN for one that never changes.
using Diagnostics = std::array<Convergence, kParameters.size()>;

/// Draws of the parameters from equally long chains; given parameters are a single draw.
struct Posterior {
  int64_t chains = 1;
  std::vector<Parameters> draws;  ///< (chain, draw)

  [[nodiscard]] static Posterior from(const PosteriorDraws& stored);
  [[nodiscard]] PosteriorDraws stored() const;

  [[nodiscard]] int64_t length() const { return std::ssize(draws) / chains; }
  [[nodiscard]] std::vector<double> values_of(const ParameterSpec& spec) const;
  [[nodiscard]] Parameters quantiles(double probability) const;
  [[nodiscard]] Diagnostics diagnose() const;

  /// Puts every direction within half a turn of their circular mean, so that a storm that moves
  /// west does not look like two.
  void unwrap_directions();
};

/// "c (R-hat 1.052, ESS 61)" for each of `free` that misses the limits, NaN included.
[[nodiscard]] std::vector<std::string> unconverged(const Diagnostics& diagnostics,
                                                   const std::vector<size_t>& free);

}  // namespace ombros::meta_gaussian

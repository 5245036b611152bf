#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/meta_gaussian/event.hpp"
#include "numerics/block_toeplitz.hpp"

namespace ombros::meta_gaussian {

/// Independent blocks of an event that follow one another, each as long as the precision matrix.
struct Blocks {
  int64_t first_step = 0;
  int64_t count = 0;
};

/// Redraws the latent values that an event leaves open: dry ones below a0, missing ones anywhere.
/// Each move leaves N(0, Q^-1) within those bounds as it is.
class BlockGibbs {
 public:
  explicit BlockGibbs(const Event& event);

  /// `latent` is (step, gauge) with kRowPadding finite values after it. Returns the change in
  /// the sum of z' Q z over the blocks.
  double sweep(PrecisionRows& precision, const Blocks& blocks, double a0, std::span<double> latent,
               Random& random);

 private:
  struct Pass;
  double redraw_values(const Pass& pass);
  double shift_levels(const Pass& pass);
  double shift_hat(const Pass& pass, int64_t block, int64_t centre, int64_t reach);

  const Event& event_;
  std::vector<char> is_rainless_;  ///< by step: no gauge is wet
  bool has_unobserved_;
  bool has_rainless_steps_;
  Matrix<double> slopes_;          ///< Q z, as (block, gauge) or summed as (block, step)
  Matrix<double> step_precision_;  ///< Q summed over the gauges on both sides
  std::vector<double> headroom_;   ///< by step of a block: how far all its values may rise
  std::vector<double> shifts_;     ///< by step of a block: how far they have risen
  std::vector<double> hat_;
  std::vector<double> response_;
};

}  // namespace ombros::meta_gaussian

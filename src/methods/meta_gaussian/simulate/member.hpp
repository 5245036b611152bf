#pragma once

#include <optional>
#include <span>
#include <vector>

#include "methods/meta_gaussian/kernels.hpp"
#include "methods/meta_gaussian/simulate/conditioning.hpp"
#include "methods/meta_gaussian/simulate/multigrid.hpp"

namespace ombros::meta_gaussian {

/// What all members of a run share.
struct MemberRules {
  uint64_t seed = 1;
  double step_s = 60;
  std::optional<double> cell_m;       ///< of a grid
  const Event* conditions = nullptr;  ///< null for free members; its first step is step 0
  int64_t substeps = 1;               ///< in a step of the conditions
  bool noise = false;
  bool keep_mean = true;
  std::optional<double> fitted_rate_mm_h;  ///< the mean of the gauges that the model was fitted to
  int64_t waves = 2048;
  std::optional<int64_t> multigrid_neighbours;  ///< empty for the sum of waves
};

/// One realization of the rain.
class Member {
 public:
  Member(const MemberRules& rules, const Parameters& parameters, int64_t realization,
         Context& context);

  /// By which its depths were multiplied to keep the gauges' mean.
  [[nodiscard]] double depth_factor() const { return depth_factor_; }

  /// Depths in mm as (step, point). Waves give the same field in any pieces; multigrid must be
  /// asked for the whole at once. `piece` keys the noise: it differs for points of the same step.
  [[nodiscard]] std::vector<float> depths_mm(const Lattice& lattice, const Steps& steps,
                                             int64_t piece, Context& context) const;

 private:
  [[nodiscard]] std::vector<float> field(const Lattice& lattice, const Steps& steps,
                                         Context& context) const;
  /// Turns the field into rates in mm/h times `factor`.
  void to_rain(std::span<float> values, double factor, Random& random) const;
  [[nodiscard]] double conditional_factor() const;

  const MemberRules& rules_;
  Parameters parameters_;
  int64_t realization_;
  LatentDraw latent_;
  std::optional<WaveField> waves_;
  std::optional<Conditioner> conditioner_;
  double depth_factor_ = 1;
};

}  // namespace ombros::meta_gaussian

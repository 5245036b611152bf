#pragma once

#include <vector>

#include "methods/meta_gaussian/latent/level_shifts.hpp"
#include "methods/meta_gaussian/latent/likelihood.hpp"

namespace ombros::meta_gaussian {

/// The likelihood under Vecchia's approximation. An iteration takes time in line with the readings.
class VecchiaLikelihood final : public Likelihood {
 public:
  VecchiaLikelihood(const Event& event, Neighbours neighbours, const Parameters& parameters,
                    const LatentState& state, Context& context);
  VecchiaLikelihood(const VecchiaLikelihood&) = delete;
  VecchiaLikelihood& operator=(const VecchiaLikelihood&) = delete;

  [[nodiscard]] double log_density() const override { return current_.log_density; }
  [[nodiscard]] LatentState state() const override;
  /// z as (step, gauge).
  [[nodiscard]] std::vector<double> latent_values() const {
    return by_step(current_.series.values(), event_.steps());
  }

  [[nodiscard]] double propose(const Parameters& parameters) override;
  void accept() override;
  void redraw_unobserved(Random& random) override;

 private:
  struct State {
    Parameters parameters;
    WhitenedSeries series;
    double log_density = 0;
  };
  /// A reading that is dry or missing.
  struct Site {
    int32_t gauge;
    int32_t step;
    bool is_bounded;
  };
  void redraw_stretch(std::span<const Site> sites, Random random);
  [[nodiscard]] double dry_below() const {
    return current_.parameters.latent_at(event_.trace_mm_h);
  }
  void collect_wet_rates();

  const Event& event_;
  Context& context_;
  VecchiaPattern pattern_;
  State current_;
  State proposed_;
  std::vector<double> fills_;
  WetRates wet_rates_;
  std::vector<std::vector<Site>> stretches_;  ///< of time; every other one can be swept at once
  LevelShifts level_shifts_;
};

/// log N(z; 0, Sigma) from a few neighbours that are chosen for these very parameters. It is rough,
/// but compares velocities fairly. `latent` is (step, gauge).
[[nodiscard]] double rough_log_density(const Event& event, const Parameters& parameters,
                                       std::span<const double> latent, Context& context);

/// CPU times on a current core.
struct VecchiaSeconds {
  explicit VecchiaSeconds(const Event& event);

  double choice;  ///< of kMostNeighbours, with the pattern
  double proposal;
  double sweep;
};

}  // namespace ombros::meta_gaussian

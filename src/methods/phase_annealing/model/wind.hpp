#pragma once

// Rain drifts between the radar's beam and the ground (Yan et al. 2020, section 3).

#include <span>
#include <vector>

#include "methods/phase_annealing/model/observations.hpp"
#include "methods/phase_annealing/model/radar_pattern.hpp"

namespace ombros::phase_annealing {

/// The zero shift, then all others of at most this length and half of the grid, shortest first.
[[nodiscard]] std::vector<Shift> candidate_shifts(const Grid& grid, double max_shift_m);

/// The scores that a shift brings to the gauges.
[[nodiscard]] std::vector<double> scores_at_gauges(const Grid& grid, std::span<const double> scores,
                                                   const GaugeCells& gauges, Shift shift = {});

/// Eq. 22 and 23: the squares of the positive rank correlations that beat the first, which is
/// the zero shift's. If there are none, that shift has all the weight.
[[nodiscard]] std::vector<double> published_weights(std::span<const double> rank_correlations);

/// Weights in proportion to the likelihood of each rank correlation from so many gauges. Unlike
/// the published ones, they close in on the true shift as gauges are added.
[[nodiscard]] std::vector<double> likelihood_weights(std::span<const double> rank_correlations,
                                                     int64_t gauges);

/// The heaviest weights that hold 99.5 % of the total, scaled to a sum of 1, with 0 for the others.
/// Yan et al. (2020, figure 12) spare the fields of the lightest shifts in eq. 26 so.
[[nodiscard]] std::vector<double> without_lightest(std::vector<double> weights);

/// Eq. 24: the weighted mean of the shifted quantile maps, ranked again, as a mean has too little
/// spread.
[[nodiscard]] std::vector<double> expected_scores(const Grid& grid, const RadarPattern& radar,
                                                  std::span<const Shift> shifts,
                                                  std::span<const double> weights);

}  // namespace ombros::phase_annealing

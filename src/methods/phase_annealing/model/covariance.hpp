#pragma once

#include <span>
#include <vector>

#include "methods/phase_annealing/model/lattice.hpp"

namespace ombros::phase_annealing {

/// The correlation exp(-d^exponent) of normal scores, where for a short lag in cells
///     d^2 = (x / range_x)^2 + (y / range_y)^2 + a term in x y that `tilt` sets.
/// Longer lags are measured as chords of the torus, on which the model is then valid exactly.
struct Covariance {
  double range_x = 1;
  double range_y = 1;
  double tilt = 0;  ///< -1 to 1; above 0 the long axis runs from south-west to north-east
  double exponent = 1;

  /// The mean over the two axes, at a distance on the ground of at most half the grid.
  [[nodiscard]] double at_distance(const Lattice& lattice, double distance_m) const;
  /// At every lag of the torus, row by row.
  [[nodiscard]] std::vector<double> on_torus(const Lattice& lattice, Context& context) const;
};

/// Half the mean squared difference over the known pairs at a lag with `rows` >= 0; NaN if none.
[[nodiscard]] double semivariance(const Grid& grid, std::span<const double> scores,
                                  std::span<const double> known, int64_t columns, int64_t rows);

/// Least squares on the logarithm of the variogram, with most weight on short lags. The sill is
/// whatever gives the window a variance of 1, as normal scores have. Without scores, or with too
/// few, the model is exponential with a quarter of the grid as its range.
[[nodiscard]] Covariance fit_covariance(const Lattice& lattice, std::span<const double> scores,
                                        std::span<const double> known, Context& context);

}  // namespace ombros::phase_annealing

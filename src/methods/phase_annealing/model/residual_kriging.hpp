#pragma once

#include <span>
#include <vector>

#include "methods/phase_annealing/model/lattice.hpp"
#include "numerics/matrix.hpp"

namespace ombros::phase_annealing {

/// Simple kriging from the gauges to every cell, in its dual form:
///     field(x) = sum over g of w_g C(x - x_g),   where  sum over g of C(x_h - x_g) w_g = alpha_h.
/// The first sum is a convolution, and so two transforms. Memory grows with the cells plus the
/// square of the gauges, where a table of weights grows with their product.
class ResidualKriging {
 public:
  /// `torus` is C at every lag; `slots` are the gauges' places in a Plane, all different.
  ResidualKriging(const Lattice& lattice, std::span<const double> torus,
                  std::span<const int64_t> slots, Context& context);

  /// Adds the field that has the values `alphas` at the gauges.
  void add(std::span<const double> alphas, Plane& field, Context& context) const;

 private:
  const Lattice& lattice_;
  std::vector<int64_t> slots_;
  Matrix<double> factor_;      ///< Cholesky's, of C among the gauges
  std::vector<double> power_;  ///< the transform of C, over the cells of the torus
};

}  // namespace ombros::phase_annealing

#pragma once

#include <functional>
#include <span>
#include <vector>

#include "numerics/optimise.hpp"

namespace ombros {

/// Appends the residuals at a point, always as many, to an empty vector.
using Residuals = std::function<void(std::span<const double>, std::vector<double>&)>;

struct LeastSquaresSearch {
  int iterations = 30;       ///< at most; each takes one evaluation for every free variable
  double least_gain = 1e-6;  ///< it ends with a step that lowers the sum by less
};

/// The least sum of squares next to `start` inside a box, by the method of Levenberg and Marquardt
/// with forward differences. A variable stays on its limit while the gradient points out of the
/// box. The variables should have a scale of about 1, as logarithms do: none moves further in a
/// step.
[[nodiscard]] Minimum minimise_squares(const Residuals& residuals, const Box& box,
                                       std::span<const double> start,
                                       const LeastSquaresSearch& search = {});

}  // namespace ombros

#pragma once

// The moments of the rain in a window of h hours. Storms are Poisson, so each cumulant is lambda
// times a moment of one storm's rain, which is a polynomial in the number of cells nu. The
// coefficients here depend on beta, eta and h alone. They are sums of positive terms, with no
// singular point at beta = eta, where the forms in the literature lose their digits.

#include <initializer_list>

namespace ombros::neyman_scott {

/// The convolution of the functions exp(-rate t), at t. Up to six rates, which may repeat or be 0.
[[nodiscard]] double convolved_exponentials(double t, std::initializer_list<double> rates);

/// With m1 and m2 the moments of a cell's intensity, and nu_ij cells over both of two sites:
///     covariance = lambda (nu_ij m2 one_cell + nu_i nu_j m1^2 two_cells)
struct CovarianceTerms {
  double one_cell = 0;
  double two_cells = 0;
};
[[nodiscard]] CovarianceTerms covariance_terms(double beta, double eta, double h, int lag);

/// The same at two places `crossing_h` apart along the storm's path if it ran straight from one to
/// the other, as a mean over its directions.
[[nodiscard]] CovarianceTerms moving_covariance_terms(double beta, double eta, double h,
                                                      double crossing_h);

/// third central moment = lambda (nu m3 one_cell + nu^2 m1 m2 two_cells + nu^3 m1^3 three_cells)
struct ThirdMomentTerms {
  double one_cell = 0;
  double two_cells = 0;
  double three_cells = 0;
};
[[nodiscard]] ThirdMomentTerms third_moment_terms(double beta, double eta, double h);

}  // namespace ombros::neyman_scott

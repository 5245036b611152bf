#pragma once

// The hot loops, on the widest vectors that the CPU has.

#include <complex>
#include <span>
#include <vector>

#include "core/catchment.hpp"

namespace ombros::meta_gaussian {

/// Arrays that the kernels take without a remainder have a length that is a multiple of this.
inline constexpr int64_t kKernelBatch = 16;

[[nodiscard]] constexpr int64_t in_whole_batches(int64_t count) {
  return (count + kKernelBatch - 1) / kKernelBatch * kKernelBatch;
}

/// What a covariance needs to know of each time lag, in whole batches.
struct LagTerms {
  std::vector<double> drift_x_m;
  std::vector<double> drift_y_m;
  std::vector<double> per_square_m;
  std::vector<double> sill;
  double gamma = 0.5;
};

/// result = sill exp(-(|separation - drift|^2 per_square_m)^gamma) for each lag.
void covariances_at(const LagTerms& lags, Point separation_m, std::span<double> result);

/// The same at one of the lags, for many separations in whole batches.
void covariances_at_lag(const LagTerms& lags, int64_t lag, std::span<const double> x_m,
                        std::span<const double> y_m, double* result);

/// Small problems are solved this many at a time, as the last index of their arrays.
inline constexpr int64_t kSideBySide = 4;

/// Regressions of the last of `size` normal variables on leading ones of the others.
struct Regressions {
  int64_t size = 0;
  /// Their covariances, as (entry of the lower triangle row by row, problem). It is overwritten.
  double* covariances = nullptr;
  /// (subset, variable, problem), without the last variable: 1 where it is used, else 0.
  std::span<const double> subsets;
  /// Laid out like `subsets`, with the last variable: the weights that make the regression's error
  /// standard normal.
  double* weights = nullptr;
};
/// False if a matrix is not positive definite.
[[nodiscard]] bool regress(const Regressions& problems);

/// result[t] = sum over j of weights[j] series[j][t], for t below in_whole_batches(count).
void weighted_sums(std::span<const double> weights, const double* const* series, int64_t count,
                   double* result);

[[nodiscard]] double dot_product(const double* a, const double* b, int64_t count);

/// sums += a b, or conj(a) b.
void add_products(std::span<const std::complex<double>> a, bool is_conjugated,
                  std::span<const std::complex<double>> b, std::span<std::complex<double>> sums);

/// result = exp(exponent logarithms), in whole batches.
void powers_of(std::span<const double> logarithms, double exponent, std::span<double> result);

/// The cosine and sine of 2 pi (offsets + position rates), in whole batches. The phase is reduced
/// in double precision, so that it stays sharp far from the origin.
struct Phases {
  std::span<const double> offsets_turns;
  std::span<const double> rates_turns;
};
void phasors_at(const Phases& phases, double position, float* cosines, float* sines);

/// value = factor max(0, slope value + intercept)^exponent.
struct PowerLaw {
  float slope = 1;
  float intercept = 0;
  float exponent = 1;
  float factor = 1;
};
void apply_power_law(const PowerLaw& law, std::span<float> values);

}  // namespace ombros::meta_gaussian

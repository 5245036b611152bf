#include "methods/meta_gaussian/kernels.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/meta_gaussian/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::meta_gaussian::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, kKernelBatch>;
using Floats = hn::CappedTag<float, kKernelBatch>;

/// base^exponent, and 0 where the base is not positive.
template <typename D>
HWY_INLINE hn::Vec<D> power(D d, hn::Vec<D> base, hn::Vec<D> exponent) {
  const auto is_positive = hn::Gt(base, hn::Zero(d));
  const auto logarithm = hn::Log(d, hn::IfThenElse(is_positive, base, hn::Set(d, 1)));
  return hn::IfThenElseZero(is_positive, hn::Exp(d, hn::Mul(exponent, logarithm)));
}

HWY_INLINE hn::Vec<Doubles> scaled_distance(hn::Vec<Doubles> x, hn::Vec<Doubles> y,
                                            hn::Vec<Doubles> per_square_m, double gamma) {
  const Doubles d;
  const auto square = hn::Mul(hn::MulAdd(x, x, hn::Mul(y, y)), per_square_m);
  return gamma == 0.5 ? hn::Sqrt(square) : power(d, square, hn::Set(d, gamma));
}

HWY_INLINE hn::Vec<Doubles> decay(hn::Vec<Doubles> distance) {
  const Doubles d;
  const auto deepest = hn::Set(d, 80);  // keeps later products clear of slow subnormal numbers
  return hn::Exp(d, hn::Neg(hn::Min(distance, deepest)));
}

// Two passes: each is short enough for the CPU to overlap its rounds.
void covariances(const LagTerms& lags, Point separation_m, std::span<double> result) {
  const Doubles d;
  for (size_t i = 0; i < lags.sill.size(); i += hn::Lanes(d)) {
    const auto x = hn::Sub(hn::Set(d, separation_m.x), hn::LoadU(d, &lags.drift_x_m[i]));
    const auto y = hn::Sub(hn::Set(d, separation_m.y), hn::LoadU(d, &lags.drift_y_m[i]));
    hn::StoreU(scaled_distance(x, y, hn::LoadU(d, &lags.per_square_m[i]), lags.gamma), d,
               &result[i]);
  }
  for (size_t i = 0; i < lags.sill.size(); i += hn::Lanes(d)) {
    hn::StoreU(hn::Mul(hn::LoadU(d, &lags.sill[i]), decay(hn::LoadU(d, &result[i]))), d,
               &result[i]);
  }
}

void lag_covariances(const LagTerms& lags, int64_t lag, std::span<const double> x_m,
                     std::span<const double> y_m, double* result) {
  const Doubles d;
  for (size_t i = 0; i < x_m.size(); i += hn::Lanes(d)) {
    const auto x = hn::Sub(hn::LoadU(d, &x_m[i]), hn::Set(d, lags.drift_x_m[lag]));
    const auto y = hn::Sub(hn::LoadU(d, &y_m[i]), hn::Set(d, lags.drift_y_m[lag]));
    hn::StoreU(scaled_distance(x, y, hn::Set(d, lags.per_square_m[lag]), lags.gamma), d,
               result + i);
  }
  for (size_t i = 0; i < x_m.size(); i += hn::Lanes(d)) {
    hn::StoreU(hn::Mul(hn::Set(d, lags.sill[lag]), decay(hn::LoadU(d, result + i))), d, result + i);
  }
}

using Problems = hn::CappedTag<double, kSideBySide>;

HWY_INLINE double* triangle_row(double* matrix, int64_t row) {
  return matrix + row * (row + 1) / 2 * kSideBySide;
}

/// Column j of Cholesky's L in kRows rows from `first` on. Their sums run side by side, which hides
/// the latency of a multiply-add.
template <int kRows>
HWY_INLINE void eliminate(double* matrix, int64_t first, int64_t j, hn::Vec<Problems> inverse) {
  const Problems d;
  const double* above = triangle_row(matrix, j);
  const int64_t own = j * kSideBySide;
  std::array<double*, kRows> rows;
  std::array<hn::Vec<Problems>, kRows> rests;
  for (int i = 0; i < kRows; ++i) {
    rows[i] = triangle_row(matrix, first + i);
    rests[i] = hn::LoadU(d, rows[i] + own);
  }
  for (int64_t k = 0; k < own; k += kSideBySide) {
    const auto factor = hn::LoadU(d, above + k);
    for (int i = 0; i < kRows; ++i) {
      rests[i] = hn::NegMulAdd(hn::LoadU(d, rows[i] + k), factor, rests[i]);
    }
  }
  for (int i = 0; i < kRows; ++i) hn::StoreU(hn::Mul(rests[i], inverse), d, rows[i] + own);
}

/// Cholesky's L in all columns but the last, with 1 / L on the diagonal.
bool factor_leading_columns(int64_t size, double* matrix) {
  const Problems d;
  for (int64_t j = 0; j + 1 < size; ++j) {
    double* diagonal = triangle_row(matrix, j) + j * kSideBySide;
    eliminate<1>(matrix, j, j, hn::Set(d, 1));
    if (!hn::AllTrue(d, hn::Gt(hn::LoadU(d, diagonal), hn::Zero(d)))) return false;
    const auto inverse = hn::Div(hn::Set(d, 1), hn::Sqrt(hn::LoadU(d, diagonal)));
    hn::StoreU(inverse, d, diagonal);
    int64_t i = j + 1;
    for (; i + 6 <= size; i += 6) eliminate<6>(matrix, i, j, inverse);
    for (; i + 3 <= size; i += 3) eliminate<3>(matrix, i, j, inverse);
    for (; i < size; ++i) eliminate<1>(matrix, i, j, inverse);
  }
  return true;
}

// With l the last row of L, cut to the subset, the coefficients solve L' b = l, and the error has
// the last variable's variance less l'l.
bool regress_on_subset(int64_t size, double* factor, const double* subset, double* weights) {
  const Problems d;
  const int64_t last = (size - 1) * kSideBySide;
  const double* loadings = triangle_row(factor, size - 1);
  auto variance = hn::LoadU(d, loadings + last);
  int64_t used = 0;
  for (int64_t k = 0; k < last; k += kSideBySide) {
    const auto loading = hn::Mul(hn::LoadU(d, loadings + k), hn::LoadU(d, subset + k));
    variance = hn::NegMulAdd(loading, loading, variance);
    hn::StoreU(loading, d, weights + k);
    if (!hn::AllTrue(d, hn::Eq(loading, hn::Zero(d)))) used = k / kSideBySide + 1;
  }
  if (!hn::AllTrue(d, hn::Gt(variance, hn::Zero(d)))) return false;
  const auto scale = hn::Div(hn::Set(d, 1), hn::Sqrt(variance));
  for (int64_t j = used - 1; j >= 0; --j) {
    const double* row = triangle_row(factor, j);
    const int64_t own = j * kSideBySide;
    const auto coefficient = hn::Mul(hn::LoadU(d, weights + own), hn::LoadU(d, row + own));
    for (int64_t k = 0; k < own; k += kSideBySide) {
      hn::StoreU(hn::NegMulAdd(coefficient, hn::LoadU(d, row + k), hn::LoadU(d, weights + k)), d,
                 weights + k);
    }
    hn::StoreU(hn::Neg(hn::Mul(coefficient, scale)), d, weights + own);
  }
  hn::StoreU(scale, d, weights + last);
  return true;
}

bool regressions(const Regressions& of) {
  const int64_t others = (of.size - 1) * kSideBySide;
  for (size_t first = 0; first < kSideBySide; first += hn::Lanes(Problems())) {
    if (!factor_leading_columns(of.size, of.covariances + first)) return false;
    for (int64_t i = 0; i * others < std::ssize(of.subsets); ++i) {
      if (!regress_on_subset(of.size, of.covariances + first, &of.subsets[i * others + first],
                             of.weights + i * of.size * kSideBySide + first)) {
        return false;
      }
    }
  }
  return true;
}

// Four sums at a time hide the latency of a multiply-add.
void sums(std::span<const double> weights, const double* const* series, int64_t count,
          double* result) {
  const hn::CappedTag<double, kKernelBatch / 4> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  for (int64_t t = 0; t < count; t += 4 * lanes) {
    auto first = hn::Zero(d);
    auto second = first;
    auto third = first;
    auto fourth = first;
    for (size_t j = 0; j < weights.size(); ++j) {
      const auto weight = hn::Set(d, weights[j]);
      const double* values = series[j] + t;
      first = hn::MulAdd(weight, hn::LoadU(d, values), first);
      second = hn::MulAdd(weight, hn::LoadU(d, values + lanes), second);
      third = hn::MulAdd(weight, hn::LoadU(d, values + 2 * lanes), third);
      fourth = hn::MulAdd(weight, hn::LoadU(d, values + 3 * lanes), fourth);
    }
    hn::StoreU(first, d, result + t);
    hn::StoreU(second, d, result + t + lanes);
    hn::StoreU(third, d, result + t + 2 * lanes);
    hn::StoreU(fourth, d, result + t + 3 * lanes);
  }
}

// On four lanes at most, like the regressions, so that every CPU with AVX2 adds in one order.
double dot(const double* a, const double* b, int64_t count) {
  const Problems d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  auto even = hn::Zero(d);
  auto odd = even;
  int64_t i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    even = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), even);
    odd = hn::MulAdd(hn::LoadU(d, a + i + lanes), hn::LoadU(d, b + i + lanes), odd);
  }
  double sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd)));
  for (; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

// Written out, because std::complex checks for NaN. The compiler makes vectors of it.
void products(const double* __restrict a, double sign, const double* __restrict b, size_t count,
              double* __restrict result) {
  for (size_t k = 0; k < 2 * count; k += 2) {
    const double imaginary = sign * a[k + 1];
    result[k] += a[k] * b[k] - imaginary * b[k + 1];
    result[k + 1] += a[k] * b[k + 1] + imaginary * b[k];
  }
}

void powers(std::span<const double> logarithms, double exponent, std::span<double> result) {
  const Doubles d;
  for (size_t i = 0; i < logarithms.size(); i += hn::Lanes(d)) {
    const auto product = hn::Mul(hn::Set(d, exponent), hn::LoadU(d, &logarithms[i]));
    hn::StoreU(hn::Exp(d, product), d, &result[i]);
  }
}

void phasors(const Phases& phases, double position, float* cosines, float* sines) {
  const Doubles wide;
  const hn::Rebind<float, Doubles> narrowed;
  const size_t count = phases.rates_turns.size();
  for (size_t i = 0; i < count; i += hn::Lanes(wide)) {
    const auto turns = hn::MulAdd(hn::Set(wide, position), hn::LoadU(wide, &phases.rates_turns[i]),
                                  hn::LoadU(wide, &phases.offsets_turns[i]));
    const auto angle =
        hn::Mul(hn::Sub(turns, hn::Round(turns)), hn::Set(wide, 2 * std::numbers::pi));
    hn::StoreU(hn::DemoteTo(narrowed, angle), narrowed, sines + i);
  }
  const Floats d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto angle = hn::LoadU(d, sines + i);
    hn::StoreU(hn::Cos(d, angle), d, cosines + i);
    hn::StoreU(hn::Sin(d, angle), d, sines + i);
  }
}

void power_law(const PowerLaw& law, std::span<float> values) {
  const Floats d;
  for (size_t i = 0; i < values.size(); i += hn::Lanes(d)) {
    const auto base =
        hn::MulAdd(hn::Set(d, law.slope), hn::LoadU(d, &values[i]), hn::Set(d, law.intercept));
    hn::StoreU(hn::Mul(hn::Set(d, law.factor), power(d, base, hn::Set(d, law.exponent))), d,
               &values[i]);
  }
}

}  // namespace
}  // namespace ombros::meta_gaussian::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::meta_gaussian {

HWY_EXPORT(covariances);
HWY_EXPORT(lag_covariances);
HWY_EXPORT(regressions);
HWY_EXPORT(sums);
HWY_EXPORT(dot);
HWY_EXPORT(products);
HWY_EXPORT(powers);
HWY_EXPORT(phasors);
HWY_EXPORT(power_law);

void covariances_at(const LagTerms& lags, Point separation_m, std::span<double> result) {
  assert(lags.sill.size() % kKernelBatch == 0 && result.size() >= lags.sill.size());
  HWY_DYNAMIC_DISPATCH(covariances)(lags, separation_m, result);
}

void covariances_at_lag(const LagTerms& lags, int64_t lag, std::span<const double> x_m,
                        std::span<const double> y_m, double* result) {
  assert(x_m.size() % kKernelBatch == 0 && y_m.size() == x_m.size());
  HWY_DYNAMIC_DISPATCH(lag_covariances)(lags, lag, x_m, y_m, result);
}

bool regress(const Regressions& problems) {
  assert(problems.size > 1);
  return HWY_DYNAMIC_DISPATCH(regressions)(problems);
}

void weighted_sums(std::span<const double> weights, const double* const* series, int64_t count,
                   double* result) {
  HWY_DYNAMIC_DISPATCH(sums)(weights, series, count, result);
}

double dot_product(const double* a, const double* b, int64_t count) {
  return HWY_DYNAMIC_DISPATCH(dot)(a, b, count);
}

void add_products(std::span<const std::complex<double>> a, bool is_conjugated,
                  std::span<const std::complex<double>> b, std::span<std::complex<double>> sums) {
  assert(a.size() == sums.size() && b.size() == sums.size());
  const auto kernel = HWY_DYNAMIC_DISPATCH(products);
  kernel(reinterpret_cast<const double*>(a.data()), is_conjugated ? -1 : 1,
         reinterpret_cast<const double*>(b.data()), sums.size(),
         reinterpret_cast<double*>(sums.data()));
}

void powers_of(std::span<const double> logarithms, double exponent, std::span<double> result) {
  HWY_DYNAMIC_DISPATCH(powers)(logarithms, exponent, result);
}

void phasors_at(const Phases& phases, double position, float* cosines, float* sines) {
  HWY_DYNAMIC_DISPATCH(phasors)(phases, position, cosines, sines);
}

void apply_power_law(const PowerLaw& law, std::span<float> values) {
  const std::span<float> rest = values.last(values.size() % kKernelBatch);
  HWY_DYNAMIC_DISPATCH(power_law)(law, values.first(values.size() - rest.size()));
  std::array<float, kKernelBatch> batch{};
  std::ranges::copy(rest, batch.begin());
  HWY_DYNAMIC_DISPATCH(power_law)(law, batch);
  std::copy_n(batch.begin(), rest.size(), rest.begin());
}

}  // namespace ombros::meta_gaussian
#endif

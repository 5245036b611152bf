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

// Two passes: each is short enough for the CPU to overlap its rounds.
void covariances(const LagTerms& lags, Point separation_m, std::span<double> result) {
  const Doubles d;
  for (size_t i = 0; i < lags.sill.size(); i += hn::Lanes(d)) {
    const auto x = hn::Sub(hn::Set(d, separation_m.x), hn::LoadU(d, &lags.drift_x_m[i]));
    const auto y = hn::Sub(hn::Set(d, separation_m.y), hn::LoadU(d, &lags.drift_y_m[i]));
    const auto square =
        hn::Mul(hn::MulAdd(x, x, hn::Mul(y, y)), hn::LoadU(d, &lags.per_square_m[i]));
    hn::StoreU(lags.gamma == 0.5 ? hn::Sqrt(square) : power(d, square, hn::Set(d, lags.gamma)), d,
               &result[i]);
  }
  const auto deepest = hn::Set(d, 80);  // keeps later products clear of slow subnormal numbers
  for (size_t i = 0; i < lags.sill.size(); i += hn::Lanes(d)) {
    const auto decay = hn::Exp(d, hn::Neg(hn::Min(hn::LoadU(d, &result[i]), deepest)));
    hn::StoreU(hn::Mul(hn::LoadU(d, &lags.sill[i]), decay), d, &result[i]);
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
HWY_EXPORT(powers);
HWY_EXPORT(phasors);
HWY_EXPORT(power_law);

void covariances_at(const LagTerms& lags, Point separation_m, std::span<double> result) {
  assert(lags.sill.size() % kKernelBatch == 0 && result.size() >= lags.sill.size());
  HWY_DYNAMIC_DISPATCH(covariances)(lags, separation_m, result);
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

#include "methods/neyman_scott/simulate/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/neyman_scott/simulate/kernels.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>
// This one must follow them.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::neyman_scott::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kPadding>;

HWY_INLINE hn::Mask<Tag> wetted(const Disc& disc, const PlaceArrays& places, size_t first,
                                size_t count) {
  const Tag d;
  const auto dx = hn::Sub(hn::LoadU(d, places.x + first), hn::Set(d, disc.x));
  const auto dy = hn::Sub(hn::LoadU(d, places.y + first), hn::Set(d, disc.y));
  const auto is_inside =
      hn::Lt(hn::MulAdd(dx, dx, hn::Mul(dy, dy)), hn::Set(d, disc.radius * disc.radius));
  const auto is_active = hn::Lt(hn::Set(d, disc.mark), hn::LoadU(d, places.activity + first));
  return hn::And(hn::And(is_inside, is_active), hn::FirstN(d, HWY_MIN(count - first, kPadding)));
}

HWY_INLINE hn::Vec<Tag> intensity(const Disc& disc, float log_draw, const PlaceArrays& places,
                                  size_t first, size_t count) {
  const Tag d;
  const auto wet = wetted(disc, places, first, count);
  if (hn::AllFalse(d, wet)) return hn::Zero(d);
  const auto power =
      hn::Exp(d, hn::Mul(hn::Set(d, log_draw), hn::LoadU(d, places.exponent + first)));
  return hn::IfThenElseZero(wet, hn::Mul(power, hn::LoadU(d, places.scale + first)));
}

bool any_lanes(const Disc& disc, const PlaceArrays& places, size_t count) {
  const Tag d;
  auto any = hn::FirstN(d, 0);
  for (size_t i = 0; i < count; i += hn::Lanes(d))
    any = hn::Or(any, wetted(disc, places, i, count));
  return !hn::AllFalse(d, any);
}

void cover_lanes(const Disc& disc, float log_draw, const PlaceArrays& places, size_t count,
                 float* intensities) {
  const Tag d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    hn::StoreU(intensity(disc, log_draw, places, i, count), d, intensities + i);
  }
}

float sum_lanes(const Disc& disc, float log_draw, const PlaceArrays& places, size_t count) {
  const Tag d;
  auto sum = hn::Zero(d);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    sum = hn::Add(sum, intensity(disc, log_draw, places, i, count));
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

void add_lanes(float factor, const float* values, size_t count, float* target) {
  const Tag d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto inside = hn::FirstN(d, HWY_MIN(count - i, kPadding));
    const auto value = hn::IfThenElseZero(inside, hn::LoadU(d, values + i));
    hn::StoreU(hn::MulAdd(hn::Set(d, factor), value, hn::LoadU(d, target + i)), d, target + i);
  }
}

HWY_INLINE hn::Vec<Tag> lag_h(const Passage& passage, const PlaceArrays& places, size_t first) {
  const Tag d;
  return hn::MulAdd(hn::LoadU(d, places.x + first), hn::Set(d, passage.per_x),
                    hn::MulAdd(hn::LoadU(d, places.y + first), hn::Set(d, passage.per_y),
                               hn::Set(d, passage.at_corner)));
}

/// For how long a cell has rained at an instant.
HWY_INLINE hn::Vec<Tag> rained_h(float instant_h, hn::Vec<Tag> lag, hn::Vec<Tag> duration) {
  const Tag d;
  return hn::Min(hn::Max(hn::Sub(hn::Set(d, instant_h), lag), hn::Zero(d)), duration);
}

void passing_lanes(const Passage& passage, float gain, const PlaceArrays& places,
                   const float* intensities, size_t count, const Steps& steps) {
  const Tag d;
  const auto duration = hn::Set(d, passage.duration_h);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto inside = hn::FirstN(d, HWY_MIN(count - i, kPadding));
    const auto mm_h =
        hn::IfThenElseZero(inside, hn::Mul(hn::LoadU(d, intensities + i), hn::Set(d, gain)));
    if (hn::AllTrue(d, hn::Eq(mm_h, hn::Zero(d)))) continue;
    const auto lag = lag_h(passage, places, i);
    auto before = rained_h(steps.edges_h[0], lag, duration);
    for (size_t step = 0; step < steps.count; ++step) {
      const auto after = rained_h(steps.edges_h[step + 1], lag, duration);
      float* target = steps.depths_mm + step * steps.stride + i;
      hn::StoreU(hn::MulAdd(hn::Sub(after, before), mm_h, hn::LoadU(d, target)), d, target);
      before = after;
    }
  }
}

void passing_sum_lanes(const Passage& passage, float gain, const PlaceArrays& places,
                       const float* intensities, size_t count, const Steps& steps) {
  const Tag d;
  const auto duration = hn::Set(d, passage.duration_h);
  // Two steps at a time share the loads, the lag and the edge between them.
  for (size_t step = 0; step < steps.count; step += 2) {
    const bool has_next = step + 1 < steps.count;
    const float* edges_h = steps.edges_h + step;
    const float last_edge_h = edges_h[has_next ? 2 : 1];
    auto sum = hn::Zero(d);
    auto next_sum = hn::Zero(d);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const auto mm_h = hn::LoadU(d, intensities + i);
      const auto lag = lag_h(passage, places, i);
      const auto middle = rained_h(edges_h[1], lag, duration);
      sum = hn::MulAdd(hn::Sub(middle, rained_h(edges_h[0], lag, duration)), mm_h, sum);
      next_sum = hn::MulAdd(hn::Sub(rained_h(last_edge_h, lag, duration), middle), mm_h, next_sum);
    }
    float* target = steps.depths_mm + step * steps.stride;
    *target += gain * hn::GetLane(hn::SumOfLanes(d, sum));
    if (has_next) target[steps.stride] += gain * hn::GetLane(hn::SumOfLanes(d, next_sum));
  }
}

}  // namespace ombros::neyman_scott::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::neyman_scott {

HWY_EXPORT(any_lanes);
HWY_EXPORT(cover_lanes);
HWY_EXPORT(sum_lanes);
HWY_EXPORT(add_lanes);
HWY_EXPORT(passing_lanes);
HWY_EXPORT(passing_sum_lanes);

bool wets_any(const Disc& disc, const PlaceArrays& places, size_t count) {
  return HWY_DYNAMIC_DISPATCH(any_lanes)(disc, places, count);
}

void cover(const Disc& disc, float log_draw, const PlaceArrays& places, size_t count,
           float* intensities) {
  HWY_DYNAMIC_DISPATCH(cover_lanes)(disc, log_draw, places, count, intensities);
}

float covered_sum(const Disc& disc, float log_draw, const PlaceArrays& places, size_t count) {
  return HWY_DYNAMIC_DISPATCH(sum_lanes)(disc, log_draw, places, count);
}

void add_scaled(float factor, const float* values, size_t count, float* target) {
  HWY_DYNAMIC_DISPATCH(add_lanes)(factor, values, count, target);
}

void add_passing(const Passage& passage, float gain, const PlaceArrays& places,
                 const float* intensities, size_t count, const Steps& steps) {
  HWY_DYNAMIC_DISPATCH(passing_lanes)(passage, gain, places, intensities, count, steps);
}

void add_passing_sum(const Passage& passage, float gain, const PlaceArrays& places,
                     const float* intensities, size_t count, const Steps& steps) {
  HWY_DYNAMIC_DISPATCH(passing_sum_lanes)(passage, gain, places, intensities, count, steps);
}

}  // namespace ombros::neyman_scott
#endif

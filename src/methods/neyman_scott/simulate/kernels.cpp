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

}  // namespace ombros::neyman_scott::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::neyman_scott {

HWY_EXPORT(any_lanes);
HWY_EXPORT(cover_lanes);
HWY_EXPORT(sum_lanes);
HWY_EXPORT(add_lanes);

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

}  // namespace ombros::neyman_scott
#endif

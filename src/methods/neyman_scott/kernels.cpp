#include "methods/neyman_scott/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/neyman_scott/kernels.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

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

bool cover_lanes(const Disc& disc, const PlaceArrays& places, size_t count, float* scales) {
  const Tag d;
  auto any = hn::FirstN(d, 0);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto wet = wetted(disc, places, i, count);
    hn::StoreU(hn::IfThenElseZero(wet, hn::LoadU(d, places.scale + i)), d, scales + i);
    any = hn::Or(any, wet);
  }
  return !hn::AllFalse(d, any);
}

float sum_lanes(const Disc& disc, const PlaceArrays& places, size_t count) {
  const Tag d;
  auto sum = hn::Zero(d);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto wet = wetted(disc, places, i, count);
    sum = hn::Add(sum, hn::IfThenElseZero(wet, hn::LoadU(d, places.scale + i)));
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

void add_lanes(float factor, const float* values, size_t count, float* target) {
  const Tag d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto inside = hn::FirstN(d, HWY_MIN(count - i, kPadding));
    const auto value = hn::IfThenElseZero(inside, hn::LoadU(d, values + i));
    // Not fused, so that it rounds as the plain sum at a single place does.
    hn::StoreU(hn::Add(hn::Mul(hn::Set(d, factor), value), hn::LoadU(d, target + i)), d,
               target + i);
  }
}

}  // namespace ombros::neyman_scott::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::neyman_scott {

HWY_EXPORT(cover_lanes);
HWY_EXPORT(sum_lanes);
HWY_EXPORT(add_lanes);

bool cover(const Disc& disc, const PlaceArrays& places, size_t count, float* scales) {
  return HWY_DYNAMIC_DISPATCH(cover_lanes)(disc, places, count, scales);
}

float covered_sum(const Disc& disc, const PlaceArrays& places, size_t count) {
  return HWY_DYNAMIC_DISPATCH(sum_lanes)(disc, places, count);
}

void add_scaled(float factor, const float* values, size_t count, float* target) {
  HWY_DYNAMIC_DISPATCH(add_lanes)(factor, values, count, target);
}

}  // namespace ombros::neyman_scott
#endif

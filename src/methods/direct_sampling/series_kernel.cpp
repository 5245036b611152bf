#include "methods/direct_sampling/series_kernel.hpp"

#include "methods/direct_sampling/quantiser.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/direct_sampling/series_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::direct_sampling::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<uint16_t, kBatch / 4>;
using SignedTag = hn::RebindToSigned<Tag>;
using Vector = hn::Vec<Tag>;

HWY_INLINE Vector turns_at(const Scan& scan, int64_t at) {
  const Tag d;
  const Vector keys = hn::Add(hn::LoadU(d, scan.keys + at), hn::Set(d, scan.key_shift));
  return hn::MulHigh(hn::Add(keys, keys), hn::LoadU(d, scan.delays + at));  // doubling wraps
}

/// 0 where a candidate is in the scanned share, else kRejected.
HWY_INLINE Vector entry_scores(const Scan& scan, int64_t at) {
  const Tag d;
  const auto is_absent = hn::Eq(hn::LoadU(d, scan.delays + at), hn::Zero(d));
  const auto is_late = hn::Gt(turns_at(scan, at), hn::Set(d, scan.share - 1));
  return hn::VecFromMask(d, hn::Or(is_absent, is_late));
}

template <bool kCategorical>
HWY_INLINE Vector add_distance(Vector sum, const int16_t* codes, hn::Vec<SignedTag> code) {
  const Tag d;
  const SignedTag ds;
  const auto seen = hn::LoadU(ds, codes);
  if constexpr (kCategorical) {
    const auto differs = hn::IfThenZeroElse(hn::Eq(seen, code), hn::Set(ds, 1));
    const auto is_gap = hn::Eq(seen, hn::Set(ds, Quantiser::kGap));
    return hn::SaturatedAdd(sum, hn::BitCast(d, hn::IfThenElse(is_gap, seen, differs)));
  } else {
    return hn::SaturatedAdd(sum, hn::BitCast(d, hn::Abs(hn::Sub(seen, code))));
  }
}

HWY_INLINE Vector worse(Vector score, Vector sum, const Pattern& pattern) {
  const Tag d;
  const Vector scaled =
      hn::MulHigh(hn::ShiftLeftSame(sum, pattern.shift), hn::Set(d, pattern.factor));
  const Vector gaps = hn::VecFromMask(d, hn::Gt(sum, hn::Set(d, pattern.most)));
  return hn::Max(score, hn::Or(scaled, gaps));
}

/// Four vectors at a time share the fetch of each term.
template <bool kCategorical>
HWY_INLINE void apply(const Pattern& pattern, int64_t at, Vector& a, Vector& b, Vector& c,
                      Vector& e) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  Vector sum_a = hn::Zero(d);
  Vector sum_b = sum_a;
  Vector sum_c = sum_a;
  Vector sum_e = sum_a;
  for (const Term& term : pattern.terms) {
    const auto code = hn::Set(SignedTag(), term.code);
    const int16_t* codes = term.codes + at;
    sum_a = add_distance<kCategorical>(sum_a, codes, code);
    sum_b = add_distance<kCategorical>(sum_b, codes + lanes, code);
    sum_c = add_distance<kCategorical>(sum_c, codes + 2 * lanes, code);
    sum_e = add_distance<kCategorical>(sum_e, codes + 3 * lanes, code);
  }
  a = worse(a, sum_a, pattern);
  b = worse(b, sum_b, pattern);
  c = worse(c, sum_c, pattern);
  e = worse(e, sum_e, pattern);
}

uint16_t score_range(const Scan& scan, int64_t first, int64_t end) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const Vector acceptable = hn::Set(d, scan.acceptable);
  Vector lowest = hn::Set(d, kRejected);
  for (int64_t at = first; at < end; at += 4 * lanes) {
    Vector a = hn::Max(acceptable, entry_scores(scan, at));
    Vector b = hn::Max(acceptable, entry_scores(scan, at + lanes));
    Vector c = hn::Max(acceptable, entry_scores(scan, at + 2 * lanes));
    Vector e = hn::Max(acceptable, entry_scores(scan, at + 3 * lanes));
    for (const Pattern& pattern : scan.patterns) {
      if (pattern.categorical) {
        apply<true>(pattern, at, a, b, c, e);
      } else {
        apply<false>(pattern, at, a, b, c, e);
      }
    }
    hn::StoreU(a, d, scan.scores + at);
    hn::StoreU(b, d, scan.scores + at + lanes);
    hn::StoreU(c, d, scan.scores + at + 2 * lanes);
    hn::StoreU(e, d, scan.scores + at + 3 * lanes);
    lowest = hn::Min(lowest, hn::Min(hn::Min(a, b), hn::Min(c, e)));
  }
  return hn::GetLane(hn::MinOfLanes(d, lowest));
}

Pick pick_in_range(const Scan& scan, int64_t first, int64_t end, uint16_t score) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const Vector never = hn::Set(d, 0xFFFF);
  Vector earliest = never;
  // The scores have served their purpose, so the turns of the winners replace them.
  for (int64_t at = first; at < end; at += lanes) {
    const auto wins = hn::Eq(hn::LoadU(d, scan.scores + at), hn::Set(d, score));
    const Vector turns = hn::IfThenElse(wins, turns_at(scan, at), never);
    hn::StoreU(turns, d, scan.scores + at);
    earliest = hn::Min(earliest, turns);
  }
  earliest = hn::MinOfLanes(d, earliest);
  const uint16_t turn = hn::GetLane(earliest);
  for (int64_t at = first; at < end && turn != 0xFFFF; at += lanes) {
    const intptr_t lane = hn::FindFirstTrue(d, hn::Eq(hn::LoadU(d, scan.scores + at), earliest));
    if (lane >= 0) return {turn, at + lane};
  }
  return {};
}

}  // namespace ombros::direct_sampling::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::direct_sampling {

HWY_EXPORT(score_range);
HWY_EXPORT(pick_in_range);

uint16_t score_candidates(const Scan& scan, int64_t first, int64_t end) {
  return HWY_DYNAMIC_DISPATCH(score_range)(scan, first, end);
}

Pick first_with_score(const Scan& scan, int64_t first, int64_t end, uint16_t score) {
  return HWY_DYNAMIC_DISPATCH(pick_in_range)(scan, first, end, score);
}

}  // namespace ombros::direct_sampling
#endif

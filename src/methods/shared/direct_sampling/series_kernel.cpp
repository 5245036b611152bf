#include "methods/shared/direct_sampling/series_kernel.hpp"

#include "methods/shared/direct_sampling/quantiser.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/shared/direct_sampling/series_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::direct_sampling::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<uint16_t, kBatch / 4>;
using SignedTag = hn::RebindToSigned<Tag>;
using Vector = hn::Vec<Tag>;

/// Four vectors of candidates share the fetch of each term, and the test whether to go on.
constexpr int kVectors = 4;

HWY_INLINE Vector turns_at(const Scan& scan, int64_t at) {
  const Tag d;
  const Vector keys = hn::Add(hn::LoadU(d, scan.keys + at), hn::Set(d, scan.key_shift));
  return hn::MulHigh(hn::Add(keys, keys), hn::LoadU(d, scan.delays + at));  // doubling wraps
}

/// What a candidate's score must stay below to beat the best; 0 outside the scanned share.
HWY_INLINE Vector bounds_at(const Scan& scan, int64_t at, const Pick& best) {
  const Tag d;
  const Vector turns = turns_at(scan, at);
  const auto is_out = hn::Or(hn::Eq(hn::LoadU(d, scan.delays + at), hn::Zero(d)),
                             hn::Gt(turns, hn::Set(d, scan.share - 1)));
  return hn::IfThenZeroElse(
      is_out, hn::IfThenElse(hn::Lt(turns, hn::Set(d, best.turn)), hn::Set(d, best.score + 1),
                             hn::Set(d, best.score)));
}

/// At most 32,767, so that two can be added without saturation, which is the slower addition.
template <bool kCategorical>
HWY_INLINE Vector distances(const Term& term, int64_t at) {
  const SignedTag ds;
  const auto seen = hn::LoadU(ds, term.codes + at);
  const auto code = hn::Set(ds, term.code);
  if constexpr (kCategorical) {
    const auto differs = hn::IfThenZeroElse(hn::Eq(seen, code), hn::Set(ds, 1));
    const auto is_gap = hn::Eq(seen, hn::Set(ds, Quantiser::kGap));
    return hn::BitCast(Tag(), hn::IfThenElse(is_gap, seen, differs));
  } else {
    return hn::BitCast(Tag(), hn::Abs(hn::Sub(seen, code)));
  }
}

template <bool kCategorical>
HWY_INLINE void sum_terms(std::span<const Term> terms, int64_t at, Vector (&sums)[kVectors]) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const bool is_odd = terms.size() % 2 == 1;
  for (int v = 0; v < kVectors; ++v) {
    sums[v] = is_odd ? distances<kCategorical>(terms[0], at + v * lanes) : hn::Zero(d);
  }
  for (size_t i = is_odd ? 1 : 0; i < terms.size(); i += 2) {
    for (int v = 0; v < kVectors; ++v) {
      sums[v] =
          hn::SaturatedAdd(sums[v], hn::Add(distances<kCategorical>(terms[i], at + v * lanes),
                                            distances<kCategorical>(terms[i + 1], at + v * lanes)));
    }
  }
}

HWY_INLINE void sum_distances(const Pattern& pattern, int64_t at, Vector (&sums)[kVectors]) {
  if (pattern.categorical) {
    sum_terms<true>(pattern.terms, at, sums);
  } else {
    sum_terms<false>(pattern.terms, at, sums);
  }
}

HWY_INLINE void raise_scores(const Pattern& pattern, int64_t at, Vector (&scores)[kVectors]) {
  const Tag d;
  Vector sums[kVectors];
  sum_distances(pattern, at, sums);
  for (int v = 0; v < kVectors; ++v) {
    const Vector scaled =
        hn::MulHigh(hn::ShiftLeftSame(sums[v], pattern.shift), hn::Set(d, pattern.factor));
    scores[v] = hn::IfThenElse(hn::Gt(sums[v], hn::Set(d, pattern.most)), hn::Set(d, 0xFFFF),
                               hn::Max(scores[v], scaled));
  }
}

HWY_INLINE bool can_win(const Vector (&scores)[kVectors], const Vector (&bounds)[kVectors]) {
  const Tag d;
  Vector room = hn::Zero(d);
  for (int v = 0; v < kVectors; ++v) room = hn::Or(room, hn::SaturatedSub(bounds[v], scores[v]));
  return !hn::AllTrue(d, hn::Eq(room, hn::Zero(d)));
}

HWY_INLINE Pick earliest_of(const Vector (&turns)[kVectors], int64_t at, uint16_t score) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  Vector earliest = turns[0];
  for (int v = 1; v < kVectors; ++v) earliest = hn::Min(earliest, turns[v]);
  earliest = hn::MinOfLanes(d, earliest);
  // The lanes' own numbers find the first of them without a branch.
  Vector first = hn::Set(d, 0xFFFF);
  for (int v = 0; v < kVectors; ++v) {
    first = hn::Min(first,
                    hn::Or(hn::Iota(d, v * lanes), hn::VecFromMask(d, hn::Ne(turns[v], earliest))));
  }
  return {score, hn::GetLane(earliest), at + hn::GetLane(hn::MinOfLanes(d, first))};
}

/// The best of candidates of which one at least is below its bound.
HWY_INLINE Pick winner(const Scan& scan, int64_t at, Vector (&scores)[kVectors],
                       const Vector (&bounds)[kVectors]) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const Vector never = hn::Set(d, 0xFFFF);
  Vector lowest = never;
  for (int v = 0; v < kVectors; ++v) {
    scores[v] = hn::IfThenElse(hn::Lt(scores[v], bounds[v]), scores[v], never);
    lowest = hn::Min(lowest, scores[v]);
  }
  lowest = hn::MinOfLanes(d, lowest);
  Vector turns[kVectors];
  for (int v = 0; v < kVectors; ++v) {
    turns[v] = hn::IfThenElse(hn::Eq(scores[v], lowest), turns_at(scan, at + v * lanes), never);
  }
  return earliest_of(turns, at, hn::GetLane(lowest));
}

HWY_INLINE void look_for_better(const Scan& scan, int64_t at, Pick& best) {
  constexpr size_t kTermsWorthATest = 5;
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  Vector scores[kVectors];
  Vector bounds[kVectors];
  for (int v = 0; v < kVectors; ++v) {
    scores[v] = hn::Set(d, scan.acceptable);
    bounds[v] = bounds_at(scan, at + v * lanes, best);
  }
  for (const Pattern& pattern : scan.patterns) {
    if (pattern.terms.size() >= kTermsWorthATest && !can_win(scores, bounds)) return;
    raise_scores(pattern, at, scores);
  }
  if (can_win(scores, bounds)) best = winner(scan, at, scores, bounds);
}

HWY_INLINE bool has_zero(const Vector (&values)[kVectors]) {
  const Tag d;
  Vector lowest = values[0];
  for (int v = 1; v < kVectors; ++v) lowest = hn::Min(lowest, values[v]);
  return !hn::AllFalse(d, hn::Eq(lowest, hn::Zero(d)));
}

/// Once a match is found only an earlier match can win, and scores are not needed. A candidate's
/// `excess` stays 0 while its turn and each of its sums are within their limits.
HWY_INLINE void look_for_earlier(const Scan& scan, int64_t at, Pick& best) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  Vector excess[kVectors];
  for (int v = 0; v < kVectors; ++v) {
    const auto is_none = hn::Eq(hn::LoadU(d, scan.delays + at + v * lanes), hn::Zero(d));
    excess[v] = hn::Or(hn::VecFromMask(d, is_none),
                       hn::SaturatedSub(turns_at(scan, at + v * lanes), hn::Set(d, best.turn - 1)));
  }
  if (!has_zero(excess)) return;
  for (const Pattern& pattern : scan.patterns) {
    if (pattern.terms.size() > 2 && !has_zero(excess)) return;
    Vector sums[kVectors];
    sum_distances(pattern, at, sums);
    for (int v = 0; v < kVectors; ++v) {
      excess[v] = hn::Or(excess[v], hn::SaturatedSub(sums[v], hn::Set(d, pattern.most_acceptable)));
    }
  }
  if (!has_zero(excess)) return;
  Vector turns[kVectors];
  for (int v = 0; v < kVectors; ++v) {
    turns[v] = hn::IfThenElse(hn::Eq(excess[v], hn::Zero(d)), turns_at(scan, at + v * lanes),
                              hn::Set(d, 0xFFFF));
  }
  best = earliest_of(turns, at, best.score);
}

void scan_range(const Scan& scan, int64_t first, int64_t end, Pick& best) {
  const auto stride = static_cast<int64_t>(kVectors * hn::Lanes(Tag()));
  int64_t at = first;
  for (; at < end && best.score != scan.acceptable; at += stride) look_for_better(scan, at, best);
  for (; at < end && best.turn > 0; at += stride) look_for_earlier(scan, at, best);
}

}  // namespace ombros::direct_sampling::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::direct_sampling {

HWY_EXPORT(scan_range);

void scan_candidates(const Scan& scan, int64_t first, int64_t end, Pick& best) {
  HWY_DYNAMIC_DISPATCH(scan_range)(scan, first, end, best);
}

}  // namespace ombros::direct_sampling
#endif

#include "methods/shared/direct_sampling/series_kernel.hpp"

#include "methods/shared/direct_sampling/quantiser.hpp"

// Vectors of these targets have no fixed size, so they cannot form arrays.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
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
HWY_INLINE void raise_scores(const Pattern& pattern, int64_t at, Vector (&scores)[kVectors]) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const std::span<const Term> terms = pattern.terms;
  const bool is_odd = terms.size() % 2 == 1;
  Vector sums[kVectors];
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
  Vector earliest = never;
  for (int v = 0; v < kVectors; ++v) {
    turns[v] = hn::IfThenElse(hn::Eq(scores[v], lowest), turns_at(scan, at + v * lanes), never);
    earliest = hn::Min(earliest, turns[v]);
  }
  earliest = hn::MinOfLanes(d, earliest);
  Pick pick{hn::GetLane(lowest), hn::GetLane(earliest)};
  for (int v = kVectors - 1; v >= 0; --v) {
    const intptr_t lane = hn::FindFirstTrue(d, hn::Eq(turns[v], earliest));
    pick.candidate = lane >= 0 ? at + v * lanes + lane : pick.candidate;
  }
  return pick;
}

void scan_range(const Scan& scan, int64_t first, int64_t end, Pick& best) {
  const Tag d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  for (int64_t at = first; at < end; at += kVectors * lanes) {
    Vector scores[kVectors];
    Vector bounds[kVectors];
    for (int v = 0; v < kVectors; ++v) {
      scores[v] = hn::Set(d, scan.acceptable);
      bounds[v] = bounds_at(scan, at + v * lanes, best);
    }
    // Once a match is found only earlier turns can win, and so few that any pattern may end them.
    const size_t fewest_terms = best.score == scan.acceptable ? 0 : 5;
    for (const Pattern& pattern : scan.patterns) {
      if (pattern.terms.size() >= fewest_terms && !can_win(scores, bounds)) break;
      if (pattern.categorical) {
        raise_scores<true>(pattern, at, scores);
      } else {
        raise_scores<false>(pattern, at, scores);
      }
    }
    if (can_win(scores, bounds)) best = winner(scan, at, scores, bounds);
  }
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

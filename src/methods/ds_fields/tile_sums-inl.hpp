// Summed differences between a pattern and many candidates at once: the kernels of scan.cpp.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_TILE_SUMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_TILE_SUMS_INL
#undef OMBROS_TILE_SUMS_INL
#else
#define OMBROS_TILE_SUMS_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstring>
#include <span>

#include "methods/ds_fields/pattern.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {

static_assert(std::endian::native == std::endian::little);

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<Code, kTileCells>;
using Codes = hn::Vec<Tag>;

/// A neighbour as the kernels use it. Each value fills a word, as a word is broadcast for free.
struct Probe {
  int64_t lower;  ///< the lag in TiledImages for the rows of a tile that stay in their band
  int64_t upper;  ///< and for those that pass into the next
  int64_t entry;  ///< the lag in TileRanges
  uint64_t is_lower;
  uint64_t code;
  uint64_t mask;
};

/// What a neighbour adds to a sum.
enum class Term {
  code,      ///< the difference of the whole codes
  masked,    ///< the difference of the bits in its mask
  mismatch,  ///< 1 if those bits differ, and far more for a gap
};

/// The kernels take this many tiles in one loop, to share its broadcasts and hide its latencies.
inline constexpr int kAbreast = 4;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }

HWY_INLINE Codes load(const Code* codes) { return hn::LoadU(Tag(), codes); }

/// A word's four codes over and over, for a vector that starts at `lane` of a tile.
HWY_INLINE Codes broadcast(uint64_t word, [[maybe_unused]] int lane = 0) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(Tag(), static_cast<Code>(word >> (16 * (lane % kTileRows))));
#else
  return hn::BitCast(Tag(), hn::Set(hn::Repartition<uint64_t, Tag>(), word));
#endif
}

/// One bit for each lane that is at most `limit`.
HWY_INLINE uint32_t within(Codes sums, Code limit) {
  std::array<uint8_t, 8> bytes{};
  hn::StoreMaskBits(Tag(), hn::Eq(hn::Min(sums, hn::Set(Tag(), limit)), sums), bytes.data());
  uint32_t bits = 0;
  std::memcpy(&bits, bytes.data(), sizeof bits);
  return bits;
}

template <Term kTerm>
HWY_INLINE Codes masked(Codes codes, const Probe& probe) {
  return kTerm == Term::code ? codes : hn::And(codes, broadcast(probe.mask));
}

template <Term kTerm>
HWY_INLINE Codes as_term(Codes difference) {
  return kTerm == Term::mismatch ? hn::Min(difference, hn::Set(Tag(), 1)) : difference;
}

/// Codes have 15 bits, so their difference fits a signed lane.
HWY_INLINE Codes difference(Codes codes, const Probe& probe) {
  const hn::RebindToSigned<Tag> signed_tag;
  return hn::BitCast(Tag(),
                     hn::Abs(hn::BitCast(signed_tag, hn::Sub(codes, broadcast(probe.code)))));
}

/// Hands the sums of `difference_at` over the probes, for kAbreast starts, to `take(i, lane,
/// sums)`.
template <typename Difference, typename Take>
HWY_INLINE void sum_abreast(const Code* const* starts, std::span<const Probe> probes, int lane,
                            const Difference& difference_at, const Take& take) {
  Codes sum0 = hn::Zero(Tag());
  Codes sum1 = sum0;
  Codes sum2 = sum0;
  Codes sum3 = sum0;
  const std::array at{starts[0] + lane, starts[1] + lane, starts[2] + lane, starts[3] + lane};
  for (const Probe& probe : probes) {
    sum0 = hn::SaturatedAdd(sum0, difference_at(at[0], probe, lane));
    sum1 = hn::SaturatedAdd(sum1, difference_at(at[1], probe, lane));
    sum2 = hn::SaturatedAdd(sum2, difference_at(at[2], probe, lane));
    sum3 = hn::SaturatedAdd(sum3, difference_at(at[3], probe, lane));
  }
  take(0, lane, sum0);
  take(1, lane, sum1);
  take(2, lane, sum2);
  take(3, lane, sum3);
}

/// From a tile of rain.
template <Term kTerm>
struct TileDifference {
  HWY_INLINE Codes operator()(const Code* at, const Probe& probe, int lane) const {
    const Codes lower = broadcast(probe.is_lower, lane);
    const Codes codes = hn::IfVecThenElse(lower, load(at + probe.lower), load(at + probe.upper));
    const Codes term = as_term<kTerm>(difference(masked<kTerm>(codes, probe), probe));
    if constexpr (kTerm == Term::mismatch) {
      return hn::Or(term, hn::SaturatedSub(codes, hn::Set(Tag(), 3U << kAmountBits)));
    }
    return term;
  }
};

/// From a tile of elevation, which is stored at all four shifts of its rows.
struct ElevationDifference {
  HWY_INLINE Codes operator()(const Code* at, const Probe& probe, int /*lane*/) const {
    return difference(load(at + probe.lower), probe);
  }
};

/// From the nearest code in the range of each image.
template <Term kTerm>
struct RangeDifference {
  int width;
  HWY_INLINE Codes operator()(const Code* at, const Probe& probe, int /*lane*/) const {
    const Codes low = masked<kTerm>(load(at + probe.entry), probe);
    const Codes high = masked<kTerm>(load(at + probe.entry + width), probe);
    const Codes code = broadcast(probe.code);
    return as_term<kTerm>(hn::Sub(hn::Max(low, code), hn::Min(high, code)));
  }
};

struct MarkWithin {
  uint32_t* bits;
  Code limit;
  HWY_INLINE void operator()(int i, int lane, Codes sums) const {
    bits[i] |= within(sums, limit) << lane;
  }
};

/// Clears the bits of the lanes whose sum is beyond the limit. Both arrays have room to round
/// `count` up to kAbreast, with valid starts. There is no branch on the data, so loads overlap.
template <typename Difference>
HWY_NOINLINE void keep_within(uint32_t* bits, const Code* const* starts, int count, int used_lanes,
                              std::span<const Probe> probes, Code limit, Difference difference_at) {
  for (int first = 0; first < count; first += kAbreast) {
    std::array<uint32_t, kAbreast> kept{};
    for (int lane = 0; lane < used_lanes; lane += lanes()) {
      sum_abreast(starts + first, probes, lane, difference_at, MarkWithin{kept.data(), limit});
    }
    for (int i = 0; i < kAbreast; ++i) bits[first + i] &= kept[i];
  }
}

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

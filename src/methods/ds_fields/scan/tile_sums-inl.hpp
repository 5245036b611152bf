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
#include <span>
#include <type_traits>

#include "methods/ds_fields/scan/pattern.hpp"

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
  uint64_t bounds;  ///< the code and its complement by turns, as in TileRanges
  uint64_t mask;
  uint8_t sketch;
};

/// One for each candidate of a tile, or two for each of 16 images' ranges. Sums saturate.
struct alignas(kCacheLineBytes) Sums {
  std::array<Code, kTileCells> lanes;
};

/// The sum of a lane that has too many classes wrong.
inline constexpr Code kRuledOut = 0xFFFF;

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

/// Reads back no more than was stored, so that the bits stay in a register.
template <typename D>
HWY_INLINE uint32_t bits_of(D tag, hn::Mask<D> mask) {
  constexpr size_t kLanes = hn::MaxLanes(D());
  using Bits = std::conditional_t<(kLanes <= 8), uint8_t,
                                  std::conditional_t<(kLanes <= 16), uint16_t, uint32_t>>;
  std::array<Bits, 8 / sizeof(Bits)> stored{};
  hn::StoreMaskBits(tag, mask, reinterpret_cast<uint8_t*>(stored.data()));
  return stored[0];
}

HWY_INLINE auto is_within(Codes sums, Code limit) {
  return hn::Eq(hn::Min(sums, hn::Set(Tag(), limit)), sums);
}

/// Whether any lane is at most `limit`.
HWY_INLINE bool any_within(const Sums& sums, Code limit) {
  Codes lowest = load(sums.lanes.data());
  for (int lane = lanes(); lane < kTileCells; lane += lanes()) {
    lowest = hn::Min(lowest, load(&sums.lanes[lane]));
  }
  return !hn::AllFalse(Tag(), is_within(lowest, limit));
}

/// One bit for each lane that is at most `limit`.
HWY_INLINE uint32_t within(const Sums& sums, Code limit) {
  uint32_t bits = 0;
  for (int lane = 0; lane < kTileCells; lane += lanes()) {
    bits |= bits_of(Tag(), is_within(load(&sums.lanes[lane]), limit)) << lane;
  }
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

/// How far the neighbour lies below each image's range, and how far above it.
template <Term kTerm>
struct RangeDifference {
  HWY_INLINE Codes operator()(const Code* at, const Probe& probe, int lane) const {
    const Codes bounds = masked<kTerm>(load(at + probe.entry), probe);
    return as_term<kTerm>(hn::SaturatedSub(bounds, broadcast(probe.bounds, lane)));
  }
};

struct StoreSums {
  HWY_INLINE void operator()(Codes sums, Code* to) const { hn::Store(sums, Tag(), to); }
};

/// Rules out the lanes that are beyond a limit. The others keep their stored sums, capped so that
/// two together are not mistaken for kRuledOut.
struct RuleOutBeyond {
  Code limit;
  HWY_INLINE void operator()(Codes sums, Code* to) const {
    const Codes stored = hn::Min(load(to), hn::Set(Tag(), kRuledOut / 2));
    hn::Store(hn::IfThenElse(is_within(sums, limit), stored, hn::Set(Tag(), kRuledOut)), Tag(), to);
  }
};

/// Sums `difference_at` over the probes for each start, and hands the sums to `take` with their
/// place in `out`. Both arrays have room to round `count` up to kAbreast. There is no branch on the
/// data, so loads overlap.
template <typename Difference, typename Take = StoreSums>
HWY_NOINLINE void sum_all(const Code** starts, int count, int used_lanes,
                          std::span<const Probe> probes, Sums* out, Take take = {}) {
  const Difference difference_at;
  for (int i = 0; i < kAbreast - 1; ++i) starts[count + i] = starts[0];
  for (int first = 0; first < count; first += kAbreast) {
    for (int lane = 0; lane < used_lanes; lane += lanes()) {
      Codes sum0 = hn::Zero(Tag());
      Codes sum1 = sum0;
      Codes sum2 = sum0;
      Codes sum3 = sum0;
      const std::array at{starts[first] + lane, starts[first + 1] + lane, starts[first + 2] + lane,
                          starts[first + 3] + lane};
      for (const Probe& probe : probes) {
        sum0 = hn::SaturatedAdd(sum0, difference_at(at[0], probe, lane));
        sum1 = hn::SaturatedAdd(sum1, difference_at(at[1], probe, lane));
        sum2 = hn::SaturatedAdd(sum2, difference_at(at[2], probe, lane));
        sum3 = hn::SaturatedAdd(sum3, difference_at(at[3], probe, lane));
      }
      take(sum0, &out[first].lanes[lane]);
      take(sum1, &out[first + 1].lanes[lane]);
      take(sum2, &out[first + 2].lanes[lane]);
      take(sum3, &out[first + 3].lanes[lane]);
    }
  }
}

constexpr uint64_t fourfold(Code code) { return code * uint64_t{0x0001000100010001}; }

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

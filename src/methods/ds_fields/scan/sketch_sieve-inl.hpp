// The third sieve of scan.cpp: the rain at 8 bits a cell.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_SKETCH_SIEVE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_SKETCH_SIEVE_INL
#undef OMBROS_SKETCH_SIEVE_INL
#else
#define OMBROS_SKETCH_SIEVE_INL
#endif

#include "methods/ds_fields/scan/sketches.hpp"
#include "methods/ds_fields/scan/tile_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {

/// By the shift of a lag's rows: all bits set in the lanes that stay in their band.
alignas(kCacheLineBytes) inline constexpr auto kStayingLanes = [] {
  std::array<std::array<uint8_t, kTileCells>, kTileRows> masks{};
  for (int shift = 0; shift < kTileRows; ++shift) {
    for (int lane = 0; lane < kTileCells; ++lane) {
      masks[shift][lane] = lane % kTileRows + shift < kTileRows ? 0xFF : 0;
    }
  }
  return masks;
}();

/// Keeps those of the `picked` tiles in which the sketches of some candidate differ from the
/// probes' by at most `limit` in all, and returns how many. `picked` has room for kAbreast more.
HWY_NOINLINE inline int keep_near_sketches(const Sketches& sketches, std::span<const Probe> probes,
                                           uint8_t limit, const uint32_t* tiles, uint32_t* picked,
                                           int count) {
  const hn::CappedTag<uint8_t, kTileCells> d;
  const hn::RebindToSigned<decltype(d)> signed_tag;
  std::fill_n(picked + count, kAbreast, picked[0]);
  int kept = 0;
  for (int first = 0; first < count; first += kAbreast) {
    std::array<bool, kAbreast> is_near{};
    for (size_t lane = 0; lane < kTileCells; lane += hn::Lanes(d)) {
      std::array<const uint8_t*, kAbreast> at;
      hn::Vec<decltype(d)> sums[kAbreast];
      for (int i = 0; i < kAbreast; ++i) {
        at[i] = sketches.start_of(tiles[picked[first + i]]) + lane;
        sums[i] = hn::Zero(d);
      }
      for (const Probe& probe : probes) {
        const auto stays = hn::Load(d, &kStayingLanes[probe.lower & (kTileRows - 1)][lane]);
        const auto own = hn::Set(d, probe.sketch);
        for (int i = 0; i < kAbreast; ++i) {
          const auto seen = hn::IfVecThenElse(stays, hn::LoadU(d, at[i] + probe.lower),
                                              hn::LoadU(d, at[i] + probe.upper));
          const auto apart = hn::Abs(hn::BitCast(signed_tag, hn::Sub(seen, own)));
          sums[i] = hn::SaturatedAdd(sums[i], hn::BitCast(d, apart));
        }
      }
      for (int i = 0; i < kAbreast; ++i) {
        is_near[i] |= !hn::AllFalse(d, hn::Eq(hn::Min(sums[i], hn::Set(d, limit)), sums[i]));
      }
    }
    for (int i = 0; i < kAbreast; ++i) {
      picked[kept] = picked[first + i];
      kept += static_cast<int>(is_near[i] && first + i < count);
    }
  }
  return kept;
}

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

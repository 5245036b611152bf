// Vectors of 32-bit indices, with which scan.cpp filters its lists.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_INDEX_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_INDEX_VECTORS_INL
#undef OMBROS_INDEX_VECTORS_INL
#else
#define OMBROS_INDEX_VECTORS_INL
#endif

#include "methods/ds_fields/scan/tile_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {

/// The images whose ranges fill one Sums.
inline constexpr int kImagesPerGroup = kTileCells / 2;

using IndexTag = hn::CappedTag<uint32_t, kImagesPerGroup>;
using Indices = hn::Vec<IndexTag>;

HWY_INLINE int index_lanes() { return static_cast<int>(hn::Lanes(IndexTag())); }
HWY_INLINE Indices repeated(uint32_t value) { return hn::Set(IndexTag(), value); }

/// Takes the lanes as signed.
HWY_INLINE auto is_above(Indices a, Indices b) {
  const hn::RebindToSigned<IndexTag> tag;
  return hn::RebindMask(IndexTag(), hn::Gt(hn::BitCast(tag, a), hn::BitCast(tag, b)));
}

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4 || HWY_TARGET == HWY_SSSE3
/// Highway's own Compress has such a table, which GCC copies to the stack at every call.
alignas(kCacheLineBytes) inline constexpr auto kKeptLanes = [] {
  std::array<std::array<uint32_t, 8>, 256> kept{};
  for (uint32_t mask = 0; mask < kept.size(); ++mask) {
    for (uint32_t bits = mask, i = 0; bits != 0; bits &= bits - 1) {
      kept[mask][i++] = std::countr_zero(bits);
    }
  }
  return kept;
}();

/// The numbers of the lanes that are set, moved to the front.
HWY_INLINE Indices kept_lanes(hn::Mask<IndexTag> keep) {
  return hn::Load(IndexTag(), kKeptLanes[bits_of(IndexTag(), keep)].data());
}
#else
HWY_INLINE Indices kept_lanes(hn::Mask<IndexTag> keep) {
  return hn::Compress(hn::Iota(IndexTag(), 0), keep);
}
#endif

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

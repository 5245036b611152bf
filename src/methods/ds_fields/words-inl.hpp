// Vectors of 32-bit words, with which scan.cpp filters its lists.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_WORDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_WORDS_INL
#undef OMBROS_WORDS_INL
#else
#define OMBROS_WORDS_INL
#endif

#include "methods/ds_fields/tile_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {

/// The images whose ranges fill one Sums.
inline constexpr int kImagesPerGroup = kTileCells / 2;

using WordTag = hn::CappedTag<uint32_t, kImagesPerGroup>;
using Words = hn::Vec<WordTag>;

HWY_INLINE int word_lanes() { return static_cast<int>(hn::Lanes(WordTag())); }
HWY_INLINE Words words(uint32_t value) { return hn::Set(WordTag(), value); }

/// Takes the words as signed.
HWY_INLINE auto is_above(Words a, Words b) {
  const hn::RebindToSigned<WordTag> tag;
  return hn::RebindMask(WordTag(), hn::Gt(hn::BitCast(tag, a), hn::BitCast(tag, b)));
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
HWY_INLINE Words kept_lanes(hn::Mask<WordTag> keep) {
  return hn::Load(WordTag(), kKeptLanes[bits_of(WordTag(), keep)].data());
}
#else
HWY_INLINE Words kept_lanes(hn::Mask<WordTag> keep) {
  return hn::Compress(hn::Iota(WordTag(), 0), keep);
}
#endif

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

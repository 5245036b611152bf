// The tiles that wait between the sieves of scan.cpp, filtered a vector at a time.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_TILE_LIST_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_TILE_LIST_INL
#undef OMBROS_TILE_LIST_INL
#else
#define OMBROS_TILE_LIST_INL
#endif

#include "methods/ds_fields/arrivals.hpp"
#include "methods/ds_fields/words-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {

/// Tiles by their numbers. A tile's tag has the caller's slot above 16 bits of a lower bound on
/// its summed differences.
struct TileList {
  static constexpr int kMostSlots = 1 << 15;

  std::vector<uint32_t> tiles;
  std::vector<uint32_t> tags;
  std::vector<uint32_t> draws;
  int count = 0;

  void make_room(size_t most) {
    if (tiles.size() >= most + kImagesPerGroup) return;
    for (auto* list : {&tiles, &tags, &draws}) list->resize(most + kImagesPerGroup);
  }
  [[nodiscard]] int slot(int i) const { return static_cast<int>(tags[i] >> 16U); }

  /// Adds the tiles of one place, in all images, whose ranges are within a limit.
  HWY_INLINE void add_within(const Sums* ranges, Code limit, int slot, uint32_t first_tile,
                             uint32_t tile_step, int images) {
    const auto* pairs = reinterpret_cast<const uint32_t*>(ranges);
    uint32_t* const to_tiles = tiles.data();
    uint32_t* const to_tags = tags.data();
    size_t end = count;
    for (int first = 0; first < images; first += word_lanes()) {
      const Words pair = hn::Load(WordTag(), pairs + first);
      const Words both = hn::Add(hn::And(pair, words(0xFFFF)), hn::ShiftRight<16>(pair));
      const Words bound = hn::Min(both, words(0xFFFF));
      const Words image = hn::Add(hn::Iota(WordTag(), 0), words(first));
      const auto keep = hn::AndNot(is_above(bound, words(limit)), is_above(words(images), image));
      const Words kept = kept_lanes(keep);
      const Words tile =
          hn::Add(hn::Mul(kept, words(tile_step)), words(first_tile + first * tile_step));
      const Words tag = hn::Or(bound, words(slot << 16));
      hn::StoreU(tile, WordTag(), to_tiles + end);
      hn::StoreU(hn::TableLookupLanes(tag, hn::IndicesFromVec(WordTag(), kept)), WordTag(),
                 to_tags + end);
      end += hn::CountTrue(WordTag(), keep);
    }
    count = static_cast<int>(end);
  }

  /// Arrivals::draw for every tile.
  HWY_INLINE void draw(const Arrivals& arrivals) {
    const uint32_t* const from = tiles.data();
    uint32_t* const to = draws.data();
    const Words key = words(arrivals.key());
    for (int i = 0, end = count; i < end; i += word_lanes()) {
      Words x = hn::Add(hn::LoadU(WordTag(), from + i), key);
      x = hn::Xor(x, hn::ShiftRight<Arrivals::kOuterShift>(x));
      x = hn::Mul(x, words(Arrivals::kFirstFactor));
      x = hn::Xor(x, hn::ShiftRight<Arrivals::kInnerShift>(x));
      x = hn::Mul(x, words(Arrivals::kSecondFactor));
      x = hn::Xor(x, hn::ShiftRight<Arrivals::kOuterShift>(x));
      hn::StoreU(hn::ShiftRight<1>(x), WordTag(), to + i);
    }
  }

  /// Writes the indices of the tiles from `next` on whose bounds are within a limit, and whose
  /// draws are above `after` and at most `last`, until it has `enough`. Moves `next` on.
  HWY_INLINE int pick(int& next, Code limit, int32_t after, int32_t last, int enough,
                      uint32_t* picked) const {
    const uint32_t* const all_tags = tags.data();
    const uint32_t* const all_draws = draws.data();
    const int end = count;
    int found = 0;
    int at = next;
    for (; at < end && found < enough; at += word_lanes()) {
      const Words index = hn::Add(hn::Iota(WordTag(), 0), words(at));
      const Words draw = hn::LoadU(WordTag(), all_draws + at);
      const Words bound = hn::And(hn::LoadU(WordTag(), all_tags + at), words(0xFFFF));
      const auto keep =
          hn::AndNot(hn::Or(is_above(bound, words(limit)), is_above(draw, words(last))),
                     hn::And(is_above(draw, words(after)), is_above(words(end), index)));
      hn::StoreU(hn::Add(kept_lanes(keep), words(at)), WordTag(), picked + found);
      found += static_cast<int>(hn::CountTrue(WordTag(), keep));
    }
    next = at;
    return found;
  }
};

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

// The tiles that wait between the sieves of scan.cpp, filtered a vector at a time.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_TILE_LIST_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_TILE_LIST_INL
#undef OMBROS_TILE_LIST_INL
#else
#define OMBROS_TILE_LIST_INL
#endif

#include "methods/ds_fields/scan/index_vectors-inl.hpp"
#include "methods/ds_fields/scan/scan_order.hpp"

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
    for (int first = 0; first < images; first += index_lanes()) {
      const Indices pair = hn::Load(IndexTag(), pairs + first);
      const Indices both = hn::Add(hn::And(pair, repeated(0xFFFF)), hn::ShiftRight<16>(pair));
      const Indices bound = hn::Min(both, repeated(0xFFFF));
      const Indices image = hn::Add(hn::Iota(IndexTag(), 0), repeated(first));
      const auto keep =
          hn::AndNot(is_above(bound, repeated(limit)), is_above(repeated(images), image));
      const Indices kept = kept_lanes(keep);
      const Indices tile =
          hn::Add(hn::Mul(kept, repeated(tile_step)), repeated(first_tile + first * tile_step));
      const Indices tag = hn::Or(bound, repeated(slot << 16));
      hn::StoreU(tile, IndexTag(), to_tiles + end);
      hn::StoreU(hn::TableLookupLanes(tag, hn::IndicesFromVec(IndexTag(), kept)), IndexTag(),
                 to_tags + end);
      end += hn::CountTrue(IndexTag(), keep);
    }
    count = static_cast<int>(end);
  }

  /// ScanOrder::draw for every tile.
  HWY_INLINE void draw(const ScanOrder& order) {
    const uint32_t* const from = tiles.data();
    uint32_t* const to = draws.data();
    const Indices key = repeated(order.key());
    for (int i = 0, end = count; i < end; i += index_lanes()) {
      Indices x = hn::Add(hn::LoadU(IndexTag(), from + i), key);
      x = hn::Xor(x, hn::ShiftRight<ScanOrder::kOuterShift>(x));
      x = hn::Mul(x, repeated(ScanOrder::kFirstFactor));
      x = hn::Xor(x, hn::ShiftRight<ScanOrder::kInnerShift>(x));
      x = hn::Mul(x, repeated(ScanOrder::kSecondFactor));
      x = hn::Xor(x, hn::ShiftRight<ScanOrder::kOuterShift>(x));
      hn::StoreU(hn::ShiftRight<1>(x), IndexTag(), to + i);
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
    for (; at < end && found < enough; at += index_lanes()) {
      const Indices index = hn::Add(hn::Iota(IndexTag(), 0), repeated(at));
      const Indices draw = hn::LoadU(IndexTag(), all_draws + at);
      const Indices bound = hn::And(hn::LoadU(IndexTag(), all_tags + at), repeated(0xFFFF));
      const auto keep =
          hn::AndNot(hn::Or(is_above(bound, repeated(limit)), is_above(draw, repeated(last))),
                     hn::And(is_above(draw, repeated(after)), is_above(repeated(end), index)));
      hn::StoreU(hn::Add(kept_lanes(keep), repeated(at)), IndexTag(), picked + found);
      found += static_cast<int>(hn::CountTrue(IndexTag(), keep));
    }
    next = at;
    return found;
  }
};

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

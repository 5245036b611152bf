// The first sieve of scan.cpp: where in the images the elevation fits a pattern.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_ELEVATION_SIEVE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_ELEVATION_SIEVE_INL
#undef OMBROS_ELEVATION_SIEVE_INL
#else
#define OMBROS_ELEVATION_SIEVE_INL
#endif

#include <algorithm>
#include <utility>

#include "methods/ds_fields/scan/index_vectors-inl.hpp"
#include "methods/ds_fields/scan/terrain.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {

/// The corner of a tile, in any image.
struct Place {
  int row;
  int column;
};

/// A growing list of places, with the elevation differences of their candidates.
class ElevationSieve {
 public:
  /// Empties the list, and leaves room for `extra` places beyond those of the grid.
  void start(const Pattern& pattern, const Terrain& terrain, size_t extra) {
    pattern_ = &pattern;
    terrain_ = &terrain;
    count_ = 0;
    summed_ = 0;
    listed_limit_ = -1;
    own_height_ = 0;
    const TiledImages& elevation = terrain.elevation();
    probes_.resize(pattern.elevation.size());
    for (size_t j = 0; j < probes_.size(); ++j) {
      const Neighbour& near = pattern.elevation[j];
      own_height_ += near.code;
      const int64_t shifted = elevation.image(near.rows & 3) - elevation.image(0);
      probes_[j].lower = shifted + elevation.word_lag(near.rows, near.columns);
      probes_[j].code = fourfold(near.code);
    }
    const size_t most = terrain.tile_sums(pattern.elevation).lows.size() + extra + kAbreast;
    if (places_.size() >= most) return;
    places_.resize(most);
    starts_.resize(most);
    heights_.resize(most);
  }

  [[nodiscard]] int size() const { return count_; }
  [[nodiscard]] Place operator[](int i) const {
    return {static_cast<int>(places_[i] >> 16U) * kTileRows,
            static_cast<int>(places_[i] & 0xFFFFU) * kTileColumns};
  }
  [[nodiscard]] const Sums& heights(int i) const { return heights_[i]; }

  /// Adds the place of a cell of the window. `sum` must follow.
  void add(int row, int column) {
    places_[count_++] = packed(row / kTileRows, column / kTileColumns);
  }

  /// Adds the window's places whose elevation may be within a limit and not within an earlier one.
  void add_within(int limit) {
    if (limit <= listed_limit_) return;
    const hn::RebindToSigned<IndexTag> tag;
    const Terrain::Sums& sums = terrain_->tile_sums(pattern_->elevation);
    const Box window = pattern_->window;
    const auto own = hn::Set(tag, own_height_);
    const Indices listed = repeated(std::exchange(listed_limit_, limit));
    const int last_column = window.last_column / kTileColumns;
    uint32_t* const places = places_.data();
    int count = count_;
    for (int row = window.first_row / kTileRows; row <= window.last_row / kTileRows; ++row) {
      const int32_t* const lows = &sums.lows[row * terrain_->tile_columns()];
      const int32_t* const highs = &sums.highs[row * terrain_->tile_columns()];
      for (int i = window.first_column / kTileColumns; i <= last_column; i += index_lanes()) {
        const auto beyond = hn::Max(hn::Sub(hn::LoadU(tag, lows + i), own),
                                    hn::Sub(own, hn::LoadU(tag, highs + i)));
        const Indices least = hn::BitCast(IndexTag(), hn::Max(beyond, hn::Zero(tag)));
        const auto is_out = hn::Or(is_above(least, repeated(limit)),
                                   is_above(hn::Iota(IndexTag(), 0), repeated(last_column - i)));
        const auto keep = hn::AndNot(is_out, is_above(least, listed));
        hn::StoreU(hn::Add(kept_lanes(keep), repeated(packed(row, i))), IndexTag(), places + count);
        count += static_cast<int>(hn::CountTrue(IndexTag(), keep));
      }
    }
    count_ = count;
    sum();
  }

  /// Works out the heights of the places that were added.
  void sum() {
    const TiledImages& elevation = terrain_->elevation();
    const int first = std::exchange(summed_, count_);
    for (int i = first; i < summed_; ++i) {
      const auto [row, column] = (*this)[i];
      starts_[i - first] = elevation.image(0) + elevation.word(row, column);
    }
    sum_all<ElevationDifference>(starts_.data(), count_ - first, kTileCells, probes_,
                                 &heights_[first]);
  }

 private:
  static uint32_t packed(uint32_t tile_row, uint32_t tile_column) {
    return tile_row << 16U | tile_column;
  }

  const Pattern* pattern_ = nullptr;
  const Terrain* terrain_ = nullptr;
  int count_ = 0;
  int summed_ = 0;
  int listed_limit_ = -1;
  int own_height_ = 0;  ///< the summed codes of the pattern's elevation
  std::vector<Probe> probes_;
  std::vector<uint32_t> places_;
  std::vector<const Code*> starts_;
  std::vector<Sums> heights_;
};

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

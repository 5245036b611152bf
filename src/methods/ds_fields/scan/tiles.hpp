#pragma once

// Images of 16-bit codes, laid out for scans that test a tile of 4 x 8 candidates at a time.

#include <cstdint>
#include <span>
#include <vector>

#include "core/aligned_vector.hpp"

namespace ombros::ds_fields {

using Code = uint16_t;
inline constexpr Code kNoCode = 0x7FFF;  ///< a gap, or a cell beyond the border

inline constexpr int kTileRows = 4;
inline constexpr int kTileColumns = 8;
inline constexpr int kTileCells = kTileRows * kTileColumns;

/// Images cut into bands of four rows, as (band, image, column, row). Four cells of a column share
/// a 64-bit word, so a tile at any lag is a blend of two loads. Lane i of a tile is its row i % 4
/// and column i / 4. A margin of kNoCode lets tiles overhang the image on every side.
class TiledImages {
 public:
  TiledImages() = default;
  TiledImages(int count, int rows, int columns)
      : count_(count),
        rows_(rows),
        columns_(columns),
        strip_size_(int64_t{(columns + kTileColumns - 1) / kTileColumns + 1} * kTileCells),
        band_size_(count * strip_size_),
        codes_(((rows + kTileRows - 1) / kTileRows + 2) * band_size_ + 2 * kTileCells, kNoCode) {}

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int64_t band_size() const { return band_size_; }
  /// Whether the codes and their ranges stay in a core's own cache.
  [[nodiscard]] bool fits_cache() const { return codes_.size() < 250'000; }

  [[nodiscard]] std::span<const Code> all() const { return codes_; }
  [[nodiscard]] const Code* image(int i) const { return codes_.data() + i * strip_size_; }
  [[nodiscard]] Code* image(int i) { return codes_.data() + i * strip_size_; }

  /// How far a lag moves a tile's first word.
  [[nodiscard]] int64_t word_lag(int rows, int columns) const {
    return word(rows, columns) - word(0, 0);
  }
  /// Where the word that holds a cell starts, from `image(i)`.
  [[nodiscard]] int64_t word(int row, int column) const {
    return ((row >> 2) + 1) * band_size_ + (column + kTileColumns) * kTileRows;
  }
  [[nodiscard]] int64_t index(int row, int column) const { return word(row, column) + (row & 3); }

  /// The number of the tile that holds a cell.
  [[nodiscard]] uint32_t tile(int i, int row, int column) const {
    return static_cast<uint32_t>(static_cast<uint64_t>(i * strip_size_ + word(row, column)) /
                                 kTileCells);
  }
  /// How much a tile's number grows from one image to the next.
  [[nodiscard]] uint32_t tile_step() const {
    return static_cast<uint32_t>(strip_size_ / kTileCells);
  }
  [[nodiscard]] const Code* start_of(uint32_t tile) const {
    return codes_.data() + size_t{tile} * kTileCells;
  }
  static int lane(int row, int column) { return (column & 7) * kTileRows + (row & 3); }

 private:
  int count_ = 0;
  int rows_ = 0;
  int columns_ = 0;
  int64_t strip_size_ = 0;  ///< of one band of one image
  int64_t band_size_ = 0;
  std::vector<Code> codes_;
};

/// The lowest and highest code under a tile, wherever it lies, with the images side by side. The
/// distance of a neighbour to that range is a lower bound for all candidates of the tile.
class TileRanges {
 public:
  /// Tiles whose corners lie in the same block of this size share one range.
  static constexpr int kBlockRows = 2;
  static constexpr int kBlockColumns = 2;

  TileRanges() = default;
  explicit TileRanges(const TiledImages& images);

  /// For each image its lowest code, and the complement kNoCode - code of its highest.
  [[nodiscard]] const Code* at(int64_t entry) const { return &codes_[entry]; }
  /// The entry of the tile with this corner. It is linear in steps of whole tiles.
  [[nodiscard]] int64_t entry(int row, int column) const {
    return (((row + kTileRows) >> (kBlockRows / 2)) * block_columns_ +
            ((column + kTileColumns) >> (kBlockColumns / 2))) *
           entry_size_;
  }

 private:
  int64_t entry_size_ = 0;
  int64_t block_columns_ = 0;
  AlignedVector<Code> codes_;
};

}  // namespace ombros::ds_fields

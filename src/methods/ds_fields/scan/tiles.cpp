#include "methods/ds_fields/scan/tiles.hpp"

#include <algorithm>
#include <bit>

#include "core/calendar.hpp"

namespace ombros::ds_fields {

TileRanges::TileRanges(const TiledImages& images)
    : entry_size_(2 * images.count() < kTileCells
                      ? std::bit_ceil(2U * images.count())
                      : ceil_div(2 * images.count(), kTileCells) * kTileCells),
      block_columns_(ceil_div(images.columns() + kTileColumns, kBlockColumns)) {
  const int64_t block_rows = ceil_div(images.rows() + kTileRows, kBlockRows);
  const int64_t row_size = block_columns_ * entry_size_;
  const int64_t size = block_rows * row_size;

  // Lows and the complements of highs are both minima, in which kNoCode is neutral.
  codes_.assign(size + kTileCells, kNoCode);
  Code* const minima = codes_.data();
  for (int row = 0; row < images.rows(); ++row) {
    for (int i = 0; i < images.count(); ++i) {
      const Code* codes = images.image(i) + images.index(row, 0);
      for (int column = 0; column < images.columns(); ++column) {
        const Code code = codes[column * kTileRows];
        if (code == kNoCode) continue;
        Code* low = minima + entry(row, column) + 2 * i;
        low[0] = std::min(low[0], code);
        low[1] = std::min(low[1], static_cast<Code>(kNoCode - code));
      }
    }
  }

  // Widens each entry from one block to all that a tile from that block can reach. An entry near
  // the end of a row takes in the next row's margin, which is empty.
  const auto widen = [&](int64_t step, int blocks) {
    for (int covered = 1; covered < blocks;) {
      const int more = std::min(covered, blocks - covered);
      const int64_t shift = more * step;
      for (int64_t i = 0; i + shift < size; ++i) minima[i] = std::min(minima[i], minima[i + shift]);
      covered += more;
    }
  };
  widen(entry_size_, ceil_div(kTileColumns + kBlockColumns - 1, kBlockColumns));
  widen(row_size, ceil_div(kTileRows + kBlockRows - 1, kBlockRows));
}

}  // namespace ombros::ds_fields

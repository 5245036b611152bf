#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/catchment.hpp"
#include "core/grid.hpp"

namespace ombros::downscale {

/// The coarse cells as blocks of a fine grid's cells, in any shape. They are numbered row by row
/// in a rectangle of the coarse grid, whose margin may hold blocks without cells.
struct Blocks {
  /// Cells side by side in one row that share a block.
  struct Strip {
    int32_t first_cell = 0;
    int32_t cells = 0;
    int32_t block = 0;
  };
  static constexpr int32_t kNone = -1;

  /// `block_of_cell` is kNone for a cell that no coarse cell holds.
  Blocks(const Grid& fine_grid, std::span<const int32_t> block_of_cell, int64_t block_columns,
         int64_t block_rows, Point column_step_m, Point row_step_m);
  /// Rectangles of `width` x `height` cells that fill the grid.
  [[nodiscard]] static Blocks regular(const Grid& fine_grid, int64_t width, int64_t height);

  [[nodiscard]] int64_t count() const { return columns * rows; }
  [[nodiscard]] double width_m() const;
  [[nodiscard]] double height_m() const;

  /// Gives each cell the value of its block, or `outside`.
  void paint(std::span<const float> values, float outside, std::span<float> field) const;
  /// The mean of a field over each block; NaN for a block without cells.
  [[nodiscard]] std::vector<float> means(std::span<const float> field) const;

  Grid grid;
  int64_t columns;
  int64_t rows;
  Point column_m;  ///< from one block to the next in its row, along the fine grid's x and y
  Point row_m;     ///< likewise in its column
  std::vector<Strip> strips;
  std::vector<int32_t> cells;  ///< how many each block has
};

/// Coarse steps that follow one another.
struct CoarseRain {
  int64_t start = 0;  ///< in seconds since 1970
  int64_t blocks = 0;
  std::vector<float> rates_mm_h;  ///< (step, block); NaN where not known

  [[nodiscard]] int64_t steps() const { return std::ssize(rates_mm_h) / blocks; }
  [[nodiscard]] std::span<const float> at(int64_t step) const {
    return std::span(rates_mm_h).subspan(step * blocks, blocks);
  }
  void serialize(auto& archive) { archive(start, blocks, rates_mm_h); }
};

}  // namespace ombros::downscale

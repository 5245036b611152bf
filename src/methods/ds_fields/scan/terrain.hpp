#pragma once

#include <span>
#include <vector>

#include "core/grid.hpp"
#include "methods/ds_fields/scan/field_setup.hpp"
#include "methods/ds_fields/scan/pattern.hpp"

namespace ombros::ds_fields {

struct Lag {
  int rows = 0;
  int columns = 0;
  [[nodiscard]] int squared_length() const { return rows * rows + columns * columns; }
};

/// The lags within a radius that fit on a grid: shortest first, then by row, then by column.
[[nodiscard]] std::vector<Lag> lags_by_length(int rows, int columns, int64_t radius);

/// What all fields of a run share: the grid, the cells to simulate, and the elevation.
class Terrain {
 public:
  /// Without `elevation_m` the ground is flat.
  Terrain(const Grid& grid, std::vector<int> domain, std::span<const float> elevation_m,
          const FieldSetup& setup);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int cells() const { return rows_ * columns_; }
  [[nodiscard]] bool contains(int row, int column) const {
    return row >= 0 && row < rows_ && column >= 0 && column < columns_;
  }
  /// The cells to simulate, rising.
  [[nodiscard]] const std::vector<int>& domain() const { return domain_; }
  /// Where neighbours with rain are looked for.
  [[nodiscard]] const std::vector<Lag>& rain_lags() const { return rain_lags_; }
  /// Four images, of which image k has the rows moved down by k.
  [[nodiscard]] const TiledImages& elevation() const { return elevation_; }

  /// The range of the summed codes of a pattern, over the cells of each tile; empty where none
  /// fits. A vector may be read from any tile on.
  struct Sums {
    std::vector<int32_t> lows;
    std::vector<int32_t> highs;
  };
  /// By row and column of tiles. A pattern's summed difference to any cell of a tile is at least
  /// the distance of its own sum to the tile's range. That range is exact for the usual pattern,
  /// which no border or gap has deformed, and holds everything for others.
  [[nodiscard]] const Sums& tile_sums(const std::vector<Neighbour>& pattern) const {
    return is_usual(pattern) ? usual_sums_ : any_sums_;
  }
  [[nodiscard]] int tile_columns() const { return columns_ / kTileColumns + 1; }

  /// The nearest cells that have an elevation, the cell itself first.
  void elevation_pattern(int row, int column, std::vector<Neighbour>& pattern) const;

  /// The code of the highest ground; the lowest has 0. A gap outweighs any pattern's differences.
  [[nodiscard]] int top_code() const { return top_code_; }

 private:
  [[nodiscard]] bool is_usual(const std::vector<Neighbour>& pattern) const;
  void sum_tiles();

  int rows_;
  int columns_;
  std::vector<int> domain_;
  std::vector<Lag> rain_lags_;
  std::vector<Lag> elevation_lags_;
  int elevation_neighbours_;
  int top_code_;
  TiledImages elevation_;
  Sums usual_sums_;
  Sums any_sums_;
};

}  // namespace ombros::ds_fields

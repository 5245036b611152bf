#pragma once

#include <span>
#include <vector>

#include "methods/downscale/simulate/blocks.hpp"
#include "methods/downscale/simulate/model.hpp"

namespace ombros::downscale {

/// The nodes on which the smooth parts of z are kept, about four to the reference distance. Each
/// stands in the middle of a square of cells.
class Lattice {
 public:
  Lattice(const Blocks& blocks, const Scales& scales);

  /// The side of a node's square, in cells.
  [[nodiscard]] int64_t spacing() const { return spacing_; }
  [[nodiscard]] int64_t columns() const { return columns_; }
  [[nodiscard]] int64_t rows() const { return rows_; }
  [[nodiscard]] int64_t nodes() const { return columns_ * rows_; }

  /// For each node, the mean of its cells' blocks. Cells outside the blocks count as `outside`.
  [[nodiscard]] std::vector<float> paint(std::span<const float> values, float outside) const;
  /// For each block, the mean of its cells' nodes; 0 for a block without cells.
  [[nodiscard]] std::vector<float> block_means(std::span<const float> values) const;

  /// Turns noise on the cells into mean + amplitude x noise, with both interpolated from the nodes.
  void make_latent(const float* mean, const float* amplitude, std::span<float> noise) const;

 private:
  /// The cells that a node and a block have in common.
  struct Overlap {
    int32_t node;
    int32_t block;
    float share_of_node;
    float share_of_block;
  };
  /// Between which two nodes of a line a cell lies.
  struct Between {
    int32_t first;
    int32_t second;
    float share;  ///< of the second
  };
  [[nodiscard]] std::vector<Between> line_of(int64_t cells, int64_t line_nodes) const;

  int64_t spacing_;
  int64_t columns_;
  int64_t rows_;
  int64_t blocks_;
  std::vector<Overlap> overlaps_;
  std::vector<Between> along_x_;
  std::vector<Between> along_y_;
};

}  // namespace ombros::downscale

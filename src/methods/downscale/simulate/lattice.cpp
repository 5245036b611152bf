#include "methods/downscale/simulate/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "methods/downscale/simulate/kernels.hpp"

namespace ombros::downscale {
namespace {

/// Bounds the memory where a coarse step has very many fine ones.
constexpr int64_t kMostNodeSteps = 600'000;

/// One of 1, 2, 3, 4, 6, 8, 12, ..., which keep the torus quick to transform.
int64_t spacing_for(const Grid& grid, const Scales& scales) {
  const double wanted =
      scales.reference_m / 4 / std::sqrt(grid.cell_width_m() * grid.cell_height_m());
  int64_t spacing = 1;
  while (true) {
    const int64_t wider = spacing % 3 == 0 ? spacing / 3 * 4 : ceil_div(3 * spacing, 2);
    const bool fits = grid.cells() * scales.factor() <= kMostNodeSteps * spacing * spacing;
    if (fits && static_cast<double>(wider) > 1.15 * wanted) return spacing;
    spacing = wider;
  }
}

}  // namespace

Lattice::Lattice(const Blocks& blocks, const Scales& scales)
    : spacing_(spacing_for(blocks.grid, scales)),
      columns_(ceil_div(blocks.grid.nx, spacing_)),
      rows_(ceil_div(blocks.grid.ny, spacing_)),
      blocks_(blocks.count()),
      along_x_(line_of(blocks.grid.nx, columns_)),
      along_y_(line_of(blocks.grid.ny, rows_)) {
  const Grid& grid = blocks.grid;
  std::map<std::pair<int64_t, int32_t>, int64_t> common_cells;
  for (const Blocks::Strip& strip : blocks.strips) {
    const int64_t first_node = strip.first_cell / grid.nx / spacing_ * columns_;
    const int64_t end = strip.first_cell % grid.nx + strip.cells;
    for (int64_t x = strip.first_cell % grid.nx; x < end;) {
      const int64_t next = std::min(end, (x / spacing_ + 1) * spacing_);
      common_cells[{first_node + x / spacing_, strip.block}] += next - x;
      x = next;
    }
  }
  for (const auto& [pair, cells] : common_cells) {
    const auto [node, block] = pair;
    const int64_t node_cells = std::min(spacing_, grid.nx - node % columns_ * spacing_) *
                               std::min(spacing_, grid.ny - node / columns_ * spacing_);
    overlaps_.push_back({static_cast<int32_t>(node), block,
                         static_cast<float>(cells) / static_cast<float>(node_cells),
                         static_cast<float>(cells) / static_cast<float>(blocks.cells[block])});
  }
}

std::vector<Lattice::Between> Lattice::line_of(int64_t cells, int64_t line_nodes) const {
  std::vector<Between> line;
  const auto last = static_cast<int32_t>(line_nodes - 1);
  for (int64_t cell = 0; cell < cells; ++cell) {
    const double place = std::clamp<double>(
        (static_cast<double>(cell) + 0.5) / static_cast<double>(spacing_) - 0.5, 0, last);
    const auto first = static_cast<int32_t>(place);
    line.push_back({first, std::min(first + 1, last), static_cast<float>(place - first)});
  }
  return line;
}

std::vector<float> Lattice::paint(std::span<const float> values, float outside) const {
  std::vector<float> painted(nodes(), outside);
  for (const Overlap& part : overlaps_) {
    painted[part.node] += part.share_of_node * (values[part.block] - outside);
  }
  return painted;
}

std::vector<float> Lattice::block_means(std::span<const float> values) const {
  std::vector<float> means(blocks_);
  for (const Overlap& part : overlaps_)
    means[part.block] += part.share_of_block * values[part.node];
  return means;
}

void Lattice::make_latent(const float* mean, const float* amplitude, std::span<float> noise) const {
  const int64_t width = std::ssize(along_x_);
  thread_local std::vector<float> widened;
  widened.resize(2 * rows_ * width);
  float* const means = widened.data();
  float* const amplitudes = means + rows_ * width;
  for (int64_t row = 0; row < rows_; ++row, mean += columns_, amplitude += columns_) {
    for (int64_t x = 0; x < width; ++x) {
      const auto [left, right, share] = along_x_[x];
      means[row * width + x] = mean[left] + share * (mean[right] - mean[left]);
      amplitudes[row * width + x] = amplitude[left] + share * (amplitude[right] - amplitude[left]);
    }
  }
  for (int64_t y = 0; y < std::ssize(along_y_); ++y) {
    const auto [below, above, share] = along_y_[y];
    scale_and_offset({means + below * width, means + above * width},
                     {amplitudes + below * width, amplitudes + above * width}, share, width,
                     &noise[y * width]);
  }
}

}  // namespace ombros::downscale

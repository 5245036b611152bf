#include "methods/downscale/simulate/blocks.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>

namespace ombros::downscale {

Blocks::Blocks(const Grid& fine_grid, std::span<const int32_t> block_of_cell, int64_t block_columns,
               int64_t block_rows, Point column_step_m, Point row_step_m)
    : grid(fine_grid),
      columns(block_columns),
      rows(block_rows),
      column_m(column_step_m),
      row_m(row_step_m),
      cells(count()) {
  assert(std::ssize(block_of_cell) == grid.cells());
  for (int32_t cell = 0; cell < grid.cells(); ++cell) {
    const int32_t block = block_of_cell[cell];
    if (block == kNone) continue;
    if (cell % grid.nx == 0 || block_of_cell[cell - 1] != block) strips.push_back({cell, 0, block});
    ++strips.back().cells;
    ++cells[block];
  }
}

Blocks Blocks::regular(const Grid& fine_grid, int64_t width, int64_t height) {
  assert(fine_grid.nx % width == 0 && fine_grid.ny % height == 0);
  const int64_t across = fine_grid.nx / width;
  std::vector<int32_t> block_of_cell(fine_grid.cells());
  for (int64_t cell = 0; cell < fine_grid.cells(); ++cell) {
    block_of_cell[cell] =
        static_cast<int32_t>(cell / fine_grid.nx / height * across + cell % fine_grid.nx / width);
  }
  return {fine_grid,
          block_of_cell,
          across,
          fine_grid.ny / height,
          {static_cast<double>(width) * fine_grid.cell_width_m(), 0},
          {0, static_cast<double>(height) * fine_grid.cell_height_m()}};
}

double Blocks::width_m() const { return std::hypot(column_m.x, column_m.y); }
double Blocks::height_m() const { return std::hypot(row_m.x, row_m.y); }

void Blocks::paint(std::span<const float> values, float outside, std::span<float> field) const {
  auto next = field.begin();
  for (const Strip& strip : strips) {
    const auto first = field.begin() + strip.first_cell;
    std::fill(next, first, outside);
    next = std::fill_n(first, strip.cells, values[strip.block]);
  }
  std::fill(next, field.end(), outside);
}

std::vector<float> Blocks::means(std::span<const float> field) const {
  std::vector<double> sums(count());
  for (const Strip& strip : strips) {
    const auto first = field.begin() + strip.first_cell;
    sums[strip.block] += std::accumulate(first, first + strip.cells, 0.0);
  }
  std::vector<float> result(count());
  for (int64_t block = 0; block < count(); ++block) {
    result[block] = cells[block] > 0 ? static_cast<float>(sums[block] / cells[block]) : kMissing;
  }
  return result;
}

}  // namespace ombros::downscale

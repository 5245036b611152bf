#include "numerics/cholesky.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/calendar.hpp"

namespace ombros {
namespace {

constexpr int64_t kTileColumns = 24;
constexpr int64_t kTileRows = 96;

/// Finishes a tile of L from the columns to its left and the tile on the diagonal above it, which
/// may be this one: L_ij = (A_ij - sum over k < j of L_ik L_jk) / L_jj.
bool finish_tile(Matrix<double>& matrix, int64_t row, int64_t rows, int64_t column,
                 int64_t columns) {
  std::array<double, kTileRows * kTileColumns> storage{};
  const Rows<double> from_left{storage.data(), kTileColumns};
  multiply_transposed({rows, columns, column}, matrix.view(row), matrix.view(column), from_left);
  const Rows<double> tile = matrix.view(row, column);
  const Rows<double> diagonal = matrix.view(column, column);
  for (int64_t j = 0; j < columns; ++j) {
    for (int64_t i = row == column ? j : 0; i < rows; ++i) {
      const double rest =
          tile[i][j] - std::inner_product(tile[i], tile[i] + j, diagonal[j], from_left[i][j]);
      const bool is_pivot = row == column && i == j;
      if (is_pivot && !(rest > 0)) return false;
      tile[i][j] = is_pivot ? std::sqrt(rest) : rest / diagonal[j][j];
    }
  }
  return true;
}

}  // namespace

bool factor_cholesky(Matrix<double>& matrix, Context* threads) {
  const int64_t size = matrix.rows();
  for (int64_t column = 0; column < size; column += kTileColumns) {
    const int64_t columns = std::min(kTileColumns, size - column);
    if (!finish_tile(matrix, column, columns, column, columns)) return false;
    const int64_t below = column + columns;
    const auto finish = [&](int64_t tile) {
      const int64_t row = below + tile * kTileRows;
      finish_tile(matrix, row, std::min(kTileRows, size - row), column, columns);
    };
    const int64_t tiles = ceil_div(size - below, kTileRows);
    if (threads != nullptr) {
      threads->poll();
      threads->parallel_for(tiles, finish);
    } else {
      for (int64_t tile = 0; tile < tiles; ++tile) finish(tile);
    }
  }
  return true;
}

void solve_lower(const Matrix<double>& factor, std::span<double> values) {
  for (int64_t i = 0; i < std::ssize(values); ++i) {
    const double known = std::inner_product(factor[i], factor[i] + i, values.begin(), 0.0);
    values[i] = (values[i] - known) / factor[i][i];
  }
}

void multiply_lower(const Matrix<double>& factor, std::span<double> values) {
  for (int64_t i = std::ssize(values) - 1; i >= 0; --i) {
    values[i] = std::inner_product(factor[i], factor[i] + i + 1, values.begin(), 0.0);
  }
}

}  // namespace ombros

#pragma once

// Matrix products on the widest vectors that the CPU has. They are meant for operands that fit in
// a cache, and are fastest where the length of the rows is a multiple of kRowPadding. A value
// depends on the shapes alone, never on addresses or threads.

#include <cstdint>

namespace ombros {

inline constexpr int64_t kRowPadding = 8;

[[nodiscard]] constexpr int64_t padded_length(int64_t length) {
  return (length + kRowPadding - 1) / kRowPadding * kRowPadding;
}

/// A matrix in someone else's memory, row by row.
template <typename T>
struct Rows {
  T* data = nullptr;
  int64_t stride = 0;

  [[nodiscard]] T* operator[](int64_t row) const { return data + row * stride; }
  /// The part that starts at this element.
  [[nodiscard]] Rows from(int64_t row, int64_t column) const {
    return {(*this)[row] + column, stride};
  }
  operator Rows<const T>() const { return {data, stride}; }
};

/// The result has `rows` x `columns` elements, each a sum of `depth` terms.
struct ProductShape {
  int64_t rows = 0;
  int64_t columns = 0;
  int64_t depth = 0;
};

/// result = start + left right. `start` may be the result itself, or {} for zero.
void multiply_add(const ProductShape& shape, Rows<const double> left, Rows<const double> right,
                  Rows<const double> start, Rows<double> result);
void multiply_add(const ProductShape& shape, Rows<const float> left, Rows<const float> right,
                  Rows<const float> start, Rows<float> result);

/// result = left right': the dot product of each row of `left` with each row of `right`.
void multiply_transposed(const ProductShape& shape, Rows<const double> left,
                         Rows<const double> right, Rows<double> result);

/// Inverts a small symmetric matrix in place and returns the logarithm of its determinant, or NaN
/// if it is not positive definite. Its rows are filled with zeros up to padded_length(size).
[[nodiscard]] double invert_positive_definite(int64_t size, Rows<double> matrix);

}  // namespace ombros

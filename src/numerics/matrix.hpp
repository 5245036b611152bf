#pragma once

#include <algorithm>
#include <cstdint>

#include "core/aligned_vector.hpp"
#include "numerics/products.hpp"

namespace ombros {

/// A dense matrix of zeros whose rows start on cache lines and are padded to whole ones, so that
/// the products may read and write up to padded_length(columns).
template <typename T>
class Matrix {
 public:
  Matrix() = default;
  Matrix(int64_t rows, int64_t columns)
      : rows_(rows), columns_(columns), stride_(stride_for(columns)), values_(rows * stride_) {}

  [[nodiscard]] int64_t rows() const { return rows_; }
  [[nodiscard]] int64_t columns() const { return columns_; }

  [[nodiscard]] T* operator[](int64_t row) { return values_.data() + row * stride_; }
  [[nodiscard]] const T* operator[](int64_t row) const { return values_.data() + row * stride_; }
  /// The part that starts at this element.
  [[nodiscard]] Rows<T> view(int64_t row = 0, int64_t column = 0) {
    return {(*this)[row] + column, stride_};
  }
  [[nodiscard]] Rows<const T> view(int64_t row = 0, int64_t column = 0) const {
    return {(*this)[row] + column, stride_};
  }

  void set_zero() { std::fill(values_.begin(), values_.end(), T{0}); }

 private:
  /// Long rows take an odd number of lines, so that a column spreads over all sets of a cache.
  static int64_t stride_for(int64_t columns) {
    constexpr int64_t kPerLine = kCacheLineBytes / sizeof(T);
    const int64_t lines = (columns + kPerLine - 1) / kPerLine;
    return (lines < 8 ? lines : lines | 1) * kPerLine;
  }

  int64_t rows_ = 0;
  int64_t columns_ = 0;
  int64_t stride_ = 0;
  AlignedVector<T> values_;
};

}  // namespace ombros

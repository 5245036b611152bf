#include "numerics/products.hpp"

#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/products.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Both products keep a tile of up to 4 x 3 sums in registers. With three operands and one more
// that fills the 16 registers of AVX2, and is enough to hide the latency of a multiply-add.

template <typename T>
struct Operands {
  Rows<const T> left;
  Rows<const T> right;
  Rows<const T> start;
  Rows<T> result;
};

template <int Height, int Vectors, typename D, typename T>
HWY_INLINE void multiply_tile(D d, int64_t row, int64_t column, int64_t depth,
                              const Operands<T>& of) {
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const Rows<const T> left = of.left.from(row, 0);
  const Rows<const T> right = of.right.from(0, column);
  const Rows<T> result = of.result.from(row, column);
  hn::Vec<D> sums[Height][Vectors];
#pragma GCC unroll 12
  for (int i = 0; i < Height * Vectors; ++i) {
    sums[i / Vectors][i % Vectors] =
        of.start.data == nullptr
            ? hn::Zero(d)
            : hn::LoadU(d, of.start[row + i / Vectors] + column + i % Vectors * lanes);
  }
  for (int64_t k = 0; k < depth; ++k) {
#pragma GCC unroll 12
    for (int i = 0; i < Height * Vectors; ++i) {
      auto& sum = sums[i / Vectors][i % Vectors];
      sum = hn::MulAdd(hn::Set(d, left[i / Vectors][k]),
                       hn::LoadU(d, right[k] + i % Vectors * lanes), sum);
    }
  }
#pragma GCC unroll 12
  for (int i = 0; i < Height * Vectors; ++i) {
    hn::StoreU(sums[i / Vectors][i % Vectors], d, result[i / Vectors] + i % Vectors * lanes);
  }
}

/// Does strips of `Vectors` from `column` on for as long as they fit; returns where it stopped.
template <int Vectors, typename D, typename T>
int64_t multiply_strips(D d, int64_t column, const ProductShape& shape, const Operands<T>& of) {
  const auto width = static_cast<int64_t>(Vectors * hn::Lanes(d));
  for (; column + width <= shape.columns; column += width) {
    int64_t row = 0;
    for (; row + 4 <= shape.rows; row += 4) {
      multiply_tile<4, Vectors>(d, row, column, shape.depth, of);
    }
    const int64_t rest = shape.rows - row;
    if (rest == 3) multiply_tile<3, Vectors>(d, row, column, shape.depth, of);
    if (rest == 2) multiply_tile<2, Vectors>(d, row, column, shape.depth, of);
    if (rest == 1) multiply_tile<1, Vectors>(d, row, column, shape.depth, of);
  }
  return column;
}

template <typename T>
void multiply(const ProductShape& shape, const Operands<T>& of) {
  const hn::ScalableTag<T> d;
  int64_t column = multiply_strips<3>(d, 0, shape, of);
  column = multiply_strips<2>(d, column, shape, of);
  column = multiply_strips<1>(d, column, shape, of);
  multiply_strips<1>(hn::CappedTag<T, 1>(), column, shape, of);
}

void multiply_doubles(const ProductShape& shape, Rows<const double> left, Rows<const double> right,
                      Rows<const double> start, Rows<double> result) {
  multiply<double>(shape, {left, right, start, result});
}

void multiply_floats(const ProductShape& shape, Rows<const float> left, Rows<const float> right,
                     Rows<const float> start, Rows<float> result) {
  multiply<float>(shape, {left, right, start, result});
}

/// A load whose value stays in a register. GCC would repeat it in each multiply-add instead.
template <typename D>
HWY_INLINE hn::Vec<D> load_once(D d, const double* from) {
  hn::Vec<D> value = hn::LoadU(d, from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  asm("" : "+v"(value.raw));
#endif
  return value;
}

template <int Height, int Width>
HWY_INLINE void dot_tile(int64_t depth, Rows<const double> left, Rows<const double> right,
                         Rows<double> result) {
  const hn::ScalableTag<double> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  hn::Vec<decltype(d)> sums[Height * Width];
#pragma GCC unroll 12
  for (auto& sum : sums) sum = hn::Zero(d);
  int64_t k = 0;
  for (; k + lanes <= depth; k += lanes) {
    hn::Vec<decltype(d)> rights[Width];
#pragma GCC unroll 4
    for (int j = 0; j < Width; ++j) rights[j] = load_once(d, right[j] + k);
#pragma GCC unroll 4
    for (int i = 0; i < Height; ++i) {
      const auto own = load_once(d, left[i] + k);
#pragma GCC unroll 4
      for (int j = 0; j < Width; ++j) {
        sums[i * Width + j] = hn::MulAdd(own, rights[j], sums[i * Width + j]);
      }
    }
  }
#pragma GCC unroll 12
  for (int i = 0; i < Height * Width; ++i) {
    result[i / Width][i % Width] = hn::GetLane(hn::SumOfLanes(d, sums[i]));
  }
  for (; k < depth; ++k) {
    for (int i = 0; i < Height * Width; ++i) {
      result[i / Width][i % Width] += left[i / Width][k] * right[i % Width][k];
    }
  }
}

template <int Height>
void dot_band(const ProductShape& shape, Rows<const double> left, Rows<const double> right,
              Rows<double> result) {
  int64_t j = 0;
  for (; j + 3 <= shape.columns && j + 4 != shape.columns; j += 3) {  // 2 + 2 beats 3 + 1
    dot_tile<Height, 3>(shape.depth, left, right.from(j, 0), result.from(0, j));
  }
  for (; j + 2 <= shape.columns; j += 2) {
    dot_tile<Height, 2>(shape.depth, left, right.from(j, 0), result.from(0, j));
  }
  if (j < shape.columns)
    dot_tile<Height, 1>(shape.depth, left, right.from(j, 0), result.from(0, j));
}

void dot_rows(const ProductShape& shape, Rows<const double> left, Rows<const double> right,
              Rows<double> result) {
  int64_t i = 0;
  for (; i + 4 <= shape.rows; i += 4) dot_band<4>(shape, left.from(i, 0), right, result.from(i, 0));
  const int64_t rest = shape.rows - i;
  if (rest == 3) dot_band<3>(shape, left.from(i, 0), right, result.from(i, 0));
  if (rest == 2) dot_band<2>(shape, left.from(i, 0), right, result.from(i, 0));
  if (rest == 1) dot_band<1>(shape, left.from(i, 0), right, result.from(i, 0));
}

// Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. The pivot's
// column is replaced by a blend, because a vector load after a scalar store would stall.
double invert(int64_t size, Rows<double> matrix) {
  const hn::CappedTag<double, kRowPadding> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  const auto first_columns = hn::Iota(d, 0);
  double log_determinant = 0;
  double product = 1;
  for (int64_t p = 0; p < size; ++p) {
    const double pivot = matrix[p][p];
    if (!(pivot > 0)) return std::numeric_limits<double>::quiet_NaN();
    product *= pivot;
    if (p % 4 == 3 || p == size - 1) {
      log_determinant += std::log(product);
      product = 1;
    }
    // The vector with the pivot's column goes last, as the others still need that column.
    const int64_t own = p / lanes * lanes;
    for (int64_t next = 0; next < size; next += lanes) {
      const int64_t j = next + lanes >= size ? own : next + (next >= own ? lanes : 0);
      const auto is_pivot = hn::Eq(first_columns, hn::Set(d, static_cast<double>(p - j)));
      const auto scaled =
          hn::Mul(hn::IfThenElse(is_pivot, hn::Set(d, 1), hn::LoadU(d, matrix[p] + j)),
                  hn::Set(d, 1 / pivot));
      for (int64_t i = 0; i < size; ++i) {
        if (i == p) continue;
        const auto old = hn::IfThenZeroElse(is_pivot, hn::LoadU(d, matrix[i] + j));
        hn::StoreU(hn::NegMulAdd(hn::Set(d, matrix[i][p]), scaled, old), d, matrix[i] + j);
      }
      hn::StoreU(scaled, d, matrix[p] + j);
    }
  }
  return log_determinant;
}

}  // namespace
}  // namespace ombros::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros {

HWY_EXPORT(multiply_doubles);
HWY_EXPORT(multiply_floats);
HWY_EXPORT(dot_rows);
HWY_EXPORT(invert);

void multiply_add(const ProductShape& shape, Rows<const double> left, Rows<const double> right,
                  Rows<const double> start, Rows<double> result) {
  HWY_DYNAMIC_DISPATCH(multiply_doubles)(shape, left, right, start, result);
}

void multiply_add(const ProductShape& shape, Rows<const float> left, Rows<const float> right,
                  Rows<const float> start, Rows<float> result) {
  HWY_DYNAMIC_DISPATCH(multiply_floats)(shape, left, right, start, result);
}

void multiply_transposed(const ProductShape& shape, Rows<const double> left,
                         Rows<const double> right, Rows<double> result) {
  HWY_DYNAMIC_DISPATCH(dot_rows)(shape, left, right, result);
}

double invert_positive_definite(int64_t size, Rows<double> matrix) {
  return HWY_DYNAMIC_DISPATCH(invert)(size, matrix);
}

}  // namespace ombros
#endif

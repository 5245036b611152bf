#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace ombros {

/// Sums Fourier modes into a real field on a torus, in single precision:
///     f(y, x) = sum over (u, v) of w(u) Re[F(u, v) exp(2 pi i (v y / rows + u x / columns))]
/// with u = 0 to columns / 2 - 1, w(0) = 1 and w = 2 otherwise. It is for simulations that make a
/// field in every step, where RealFft's double precision is not worth its time.
///
/// Plans never depend on timing, so results repeat bit for bit. Thread-safe.
class FieldSynthesis {
 public:
  /// `columns` is even.
  FieldSynthesis(int64_t rows, int64_t columns);

  [[nodiscard]] int64_t modes() const { return rows_ * (columns_ / 2); }

  /// `spectrum` holds the real and imaginary part of each mode, v fastest, and starts on a cache
  /// line. Only the field's first rows and first `window_columns` columns are computed.
  void sum(std::span<const float> spectrum, std::span<float> window, int64_t window_columns) const;

 private:
  struct Plans;

  int64_t rows_;
  int64_t columns_;
  std::shared_ptr<const Plans> plans_;
};

}  // namespace ombros

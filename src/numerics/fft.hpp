#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/context.hpp"

namespace ombros {

using Complex = std::complex<double>;

/// The smallest even length of the form 2^a 3^b 5^c that is not below `at_least`.
[[nodiscard]] int64_t fast_fft_length(int64_t at_least);

/// The discrete Fourier transform of a real series or field, last index fastest:
///     forward:  F(v, u) = sum over (y, x) of f(y, x) exp(-2 pi i (v y / rows + u x / columns))
///     inverse:  the same sum over (v, u) with +i, and not divided by the number of cells.
/// A spectrum holds u = 0 to columns / 2 for each v; the rest follows from F(-k) = conj F(k).
///
/// Plans never depend on timing, and a field is cut into bands by its shape alone, so results
/// repeat bit for bit with or without `threads`. Making and using one is thread-safe.
class RealFft {
 public:
  explicit RealFft(int64_t length) : RealFft(1, length) {}
  RealFft(int64_t rows, int64_t columns);

  [[nodiscard]] int64_t rows() const { return rows_; }
  [[nodiscard]] int64_t columns() const { return columns_; }
  [[nodiscard]] int64_t spectrum_columns() const { return columns_ / 2 + 1; }
  [[nodiscard]] int64_t spectrum_size() const { return rows_ * spectrum_columns(); }

  [[nodiscard]] std::vector<Complex> forward(std::span<const double> values,
                                             Context* threads = nullptr) const;
  [[nodiscard]] std::vector<double> inverse(std::vector<Complex> spectrum,
                                            Context* threads = nullptr) const;

  /// Of a field that is zero outside `window`, its first rows and first `window_columns` columns.
  void forward_window(std::span<const double> window, int64_t window_columns,
                      std::span<Complex> spectrum, Context* threads = nullptr) const;
  /// Computes only such a window of the field. The spectrum is overwritten.
  void inverse_window(std::span<Complex> spectrum, std::span<double> window, int64_t window_columns,
                      Context* threads = nullptr) const;

 private:
  struct Plans;
  void transform_columns(std::span<Complex> spectrum, bool is_forward, int64_t window_rows,
                         Context* threads) const;

  int64_t rows_;
  int64_t columns_;
  std::shared_ptr<const Plans> plans_;
};

}  // namespace ombros

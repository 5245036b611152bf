#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

namespace ombros {

/// Pearson's correlation of pairs that arrive one by one:
///     r = (n Sxy - Sx Sy) / sqrt((n Sxx - Sx^2) (n Syy - Sy^2))
/// One pass is accurate while a mean is not large beside its spread, as with rain and with ranks.
/// Take the mean from other values first.
class CorrelationSums {
 public:
  void add(double x, double y) {
    n_ += 1;
    sx_ += x;
    sy_ += y;
    sxx_ += x * x;
    syy_ += y * y;
    sxy_ += x * y;
  }

  /// NaN with fewer than `fewest` pairs, or if either side is constant to within rounding.
  [[nodiscard]] double correlation(int64_t fewest = 3) const {
    const double spread_x = n_ * sxx_ - sx_ * sx_;
    const double spread_y = n_ * syy_ - sy_ * sy_;
    const bool is_constant = spread_x <= 1e-9 * n_ * sxx_ || spread_y <= 1e-9 * n_ * syy_;
    if (n_ < static_cast<double>(fewest) || is_constant) {
      return std::numeric_limits<double>::quiet_NaN();
    }
    return (n_ * sxy_ - sx_ * sy_) / std::sqrt(spread_x * spread_y);
  }

 private:
  double n_ = 0;
  double sx_ = 0;
  double sy_ = 0;
  double sxx_ = 0;
  double syy_ = 0;
  double sxy_ = 0;
};

}  // namespace ombros

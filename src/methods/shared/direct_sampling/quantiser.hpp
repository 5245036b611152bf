#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

namespace ombros::direct_sampling {

/// Maps a variable's range onto the codes 0 to `top`. Distances between codes are exact sums in
/// 16-bit lanes, and so are the same on every instruction set.
class Quantiser {
 public:
  /// Stands for a gap or a place outside the training data.
  static constexpr int16_t kGap = std::numeric_limits<int16_t>::max();

  /// The finest scale on which one gap costs more than `neighbours` worst matches together.
  [[nodiscard]] static constexpr int top_for(int neighbours) {
    return (kGap - 1) / (neighbours + 1);
  }

  Quantiser(double low, double high, int top)
      : low_(low), scale_(high > low ? top / (high - low) : 0), top_(top) {}

  /// Over the range of the values that are not NaN. A constant variable has the one code 0.
  [[nodiscard]] static Quantiser over(std::span<const float> values, int top) {
    float low = std::numeric_limits<float>::infinity();
    float high = -low;
    for (const float value : values) {
      low = value < low ? value : low;
      high = value > high ? value : high;
    }
    return high > low ? Quantiser(low, high, top) : Quantiser(0, 0, top);
  }

  /// A value beyond the range gets the code of its end.
  [[nodiscard]] int16_t operator()(double value) const {
    if (std::isnan(value)) return kGap;
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and faster than lround
    return static_cast<int16_t>(std::clamp<double>((value - low_) * scale_, 0, top_) + 0.5);
  }
  [[nodiscard]] int top() const { return top_; }

 private:
  double low_;
  double scale_;
  int top_;
};

}  // namespace ombros::direct_sampling

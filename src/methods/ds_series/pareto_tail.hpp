#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace ombros::ds_series {

/// A generalised Pareto distribution in place of the record's heaviest days.
///
/// The k days above the threshold u split the distribution into k equally likely slices, in their
/// order. A copied day gets a random depth from its own slice, so ranks are kept, and the wettest
/// day's slice has no upper end:
///     depth = u + scale / shape * (q^-shape - 1),   q uniform on the day's slice of (0, 1).
/// scale = (1 - shape) * mean excess, which keeps the mean.
class ParetoTail {
 public:
  /// From daily depths, NaN in gaps. None if there are too few distinct heavy days.
  [[nodiscard]] static std::optional<ParetoTail> fit(std::span<const float> rain_mm);

  [[nodiscard]] bool covers(float observed_mm) const { return observed_mm > threshold_mm_; }
  /// For an observed depth that it covers, and a uniform number.
  [[nodiscard]] float depth_mm(float observed_mm, double uniform) const;

  [[nodiscard]] double threshold_mm() const { return threshold_mm_; }
  [[nodiscard]] double scale_mm() const { return scale_mm_; }
  [[nodiscard]] double shape() const { return shape_; }
  [[nodiscard]] int64_t days() const { return std::ssize(heaviest_mm_); }

 private:
  std::vector<float> heaviest_mm_;  ///< falling
  float threshold_mm_ = 0;
  double scale_mm_ = 0;
  double shape_ = 0;
};

}  // namespace ombros::ds_series

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ombros {

/// A generalised Pareto distribution in place of the record's heaviest days.
///
/// The k days above the threshold u split the distribution into k equally likely slices, in their
/// order. A copied day gets a random depth from its own slice, so ranks are kept, and the wettest
/// day's slice has no upper end:
///     depth = u + scale / shape * (q^-shape - 1),   q uniform on the day's slice of (0, 1).
/// scale = (1 - shape) * mean excess, which keeps the mean.
class ParetoTail {
 public:
  /// From daily depths, NaN in gaps. None if there are too few distinct heavy days. A refit gives
  /// `normal`, which moves the usual shape by so many times its spread among climates.
  [[nodiscard]] static std::optional<ParetoTail> fit(std::span<const float> rain_mm,
                                                     double normal = 0);

  [[nodiscard]] bool covers(float observed_mm) const { return observed_mm > threshold_mm_; }
  /// For an observed depth that it covers, and a uniform number.
  [[nodiscard]] float depth_mm(float observed_mm, double uniform) const;
  /// The mean of depth_mm() over all uniform numbers; a depth that it does not cover, as it is.
  [[nodiscard]] float mean_depth_mm(float observed_mm) const;

  [[nodiscard]] double threshold_mm() const { return threshold_mm_; }
  [[nodiscard]] double scale_mm() const { return scale_mm_; }
  [[nodiscard]] double shape() const { return shape_; }
  [[nodiscard]] int64_t days() const { return std::ssize(heaviest_mm_); }

 private:
  /// The ranks, from 0 for the wettest, between which an observed depth's slice lies.
  [[nodiscard]] std::pair<double, double> slice_of(float observed_mm) const;
  void fit_excesses(double usual_shape);

  std::vector<float> heaviest_mm_;  ///< falling
  float threshold_mm_ = 0;
  double scale_mm_ = 0;
  double shape_ = 0;
};

}  // namespace ombros

#pragma once

#include <array>
#include <span>
#include <vector>

namespace ombros {

struct GroundPoint {
  double x_km = 0;
  double y_km = 0;
  double elevation_m = 0;  ///< NaN where unknown
};

[[nodiscard]] double distance_km(const GroundPoint& a, const GroundPoint& b);

/// Several layers of a smooth quantity, such as a climate's twelve months, kriged between the same
/// nodes. A layer is an unknown constant plus a Gaussian field whose covariance is proportional to
///     exp(-d / range) + local exp(-d / 1 km) + slope z z',
/// with z the standardised elevation. The result is the mean over a grid of range, local and slope,
/// each weighted by the restricted likelihood of a typical layer. That is steadier than the best
/// choice alone when nodes are few, and uses elevation only as far as it explains them.
class Surfaces {
 public:
  /// Each layer has a value for each node, NaN where it has none.
  Surfaces(std::vector<GroundPoint> nodes, const std::vector<std::vector<double>>& layers,
           bool may_use_elevation);

  /// Writes one value a layer; NaN for a layer without nodes. An unknown elevation counts as the
  /// nodes' mean, and one far beyond their range as the nearest that is trusted.
  void at(const GroundPoint& point, std::span<double> values) const;

  /// Whether the nodes are likelier with a trend in elevation than without.
  [[nodiscard]] bool elevation_helps() const { return elevation_helps_; }
  /// The elevations that are trusted: the nodes' range, and a quarter of it more at each end.
  [[nodiscard]] double lowest_m() const { return lowest_m_; }
  [[nodiscard]] double highest_m() const { return highest_m_; }

 private:
  static constexpr size_t kRanges = 3;

  struct Shape {
    size_t range = 0;  ///< in `ranges_km_`
    double local = 0;
    double slope = 0;
  };
  struct Solution {
    Shape shape;
    std::vector<double> constants;  ///< by layer
    std::vector<double> weights;    ///< (node, layer)
    double log_likelihood = 0;      ///< the mean over the layers
  };

  void measure_elevations();
  [[nodiscard]] double standardised(double elevation_m) const;
  [[nodiscard]] double covariance(const Shape& shape, size_t a, size_t b) const;
  void add(const Solution& solution, double share);
  [[nodiscard]] Solution solve(const Shape& shape,
                               const std::vector<std::vector<double>>& layers) const;

  std::vector<GroundPoint> nodes_;
  double mean_m_ = 0;
  double spread_m_ = 0;
  double lowest_m_ = 0;
  double highest_m_ = 0;
  bool elevation_helps_ = false;
  std::array<double, kRanges> ranges_km_{};
  std::vector<double> constants_;  ///< by layer
  std::vector<double> slopes_;
  std::array<std::vector<double>, kRanges + 1> weights_;  ///< (node, layer) by range, then local
};

}  // namespace ombros

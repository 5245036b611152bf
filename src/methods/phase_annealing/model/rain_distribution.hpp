#pragma once

#include <span>
#include <vector>

#include "methods/phase_annealing/model/radar_pattern.hpp"

namespace ombros::phase_annealing {

/// Fewer wet gauges than this say too little about ranks or slopes.
inline constexpr int64_t kEnoughWetGauges = 3;

/// How depths go on outside the range of the gauges.
enum class Tail {
  radar,        ///< in the shape of the radar's own depths, at both ends
  limited,      ///< the smaller of the exponential and the last straight line
  exponential,  ///< -ln(1 - u) / lambda
};

struct DistributionRule {
  Tail tail = Tail::radar;
  bool smooths_knots = true;
};

/// The distribution G of rain over the grid: gauge depths and the radar's quantiles at the gauges
/// are sorted separately and paired, and G is linear between these knots (Yan et al. 2020, eq. 1).
class RainDistribution {
 public:
  /// One depth and one normal score for each gauge. The radar must outlive the distribution.
  RainDistribution(const RadarPattern& radar, std::span<const double> gauges_mm,
                   std::span<const double> scores, const DistributionRule& rule);

  /// G^-1(u): never negative, never falling.
  [[nodiscard]] double depth_mm(double quantile) const;
  /// The score that a field must have at each gauge, in the order given. The dry ones lie below
  /// the dry share, in the order of their own scores.
  [[nodiscard]] const std::vector<double>& gauge_scores() const { return gauge_scores_; }
  [[nodiscard]] double dry_share() const { return dry_share_; }

 private:
  void place_knots(std::span<const double> sorted_mm, std::span<double> scores);
  void choose_tail(Tail wanted, std::span<const double> wet_mm, std::span<const double> scores);
  /// The radar's depths, lowered to start from 0 if the gauges have raised the dry share.
  [[nodiscard]] double shape_mm(double quantile) const;
  [[nodiscard]] double above_gauges_mm(double quantile) const;

  const RadarPattern* radar_;
  double dry_share_;
  std::vector<double> knot_quantiles_;  ///< rising strictly, from the dry share
  std::vector<double> knots_mm_;        ///< rising strictly, from 0
  std::vector<double> gauge_scores_;
  Tail tail_ = Tail::radar;
  double radar_factor_ = 1;  ///< of the radar's tail
};

}  // namespace ombros::phase_annealing

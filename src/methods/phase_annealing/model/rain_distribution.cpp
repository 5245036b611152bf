#include "methods/phase_annealing/model/rain_distribution.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>

#include "numerics/normal.hpp"
#include "statistics/sample.hpp"

namespace ombros::phase_annealing {
namespace {

constexpr double kLargestScore = 4.5;
/// Between the scores of two different depths, so that G has an inverse.
constexpr double kLeastScoreGap = 1e-3;
/// How far below the dry threshold the wettest-looking dry gauge lies, as a score.
constexpr double kDryMargin = 0.25;
/// A few gauges may not scale the radar's tail by more than this, up or down.
constexpr double kLargestRadarFactor = 4;

double score_of(double quantile) {
  return std::clamp(normal_quantile(quantile), -kLargestScore, kLargestScore);
}

/// The order of cells that the radar calls dry says little about how many of them have rain. So
/// wet gauges that are paired with such cells are taken as a fair sample of them.
void lift_unseen_rain(std::span<double> scores, int64_t dry_gauges, double dry_share) {
  const int64_t unseen =
      std::ranges::count_if(scores, [&](double score) { return normal_cdf(score) <= dry_share; });
  for (int64_t k = dry_gauges; k < unseen; ++k) {
    scores[k] = std::max(scores[k], score_of(dry_share * (k + 0.5) / unseen));
  }
}

/// The gauges' total over the radar's at the same quantiles; NaN if that is 0.
double gauge_to_radar_ratio(const RadarPattern& radar, std::span<const double> depths_mm,
                            std::span<const double> scores) {
  double radar_mm = 0;
  for (const double score : scores) radar_mm += radar.depth_mm(normal_cdf(score));
  return radar_mm > 0 ? std::accumulate(depths_mm.begin(), depths_mm.end(), 0.0) / radar_mm : NAN;
}

/// Two small sorted samples pair into a staircase. This moves each score halfway to where the
/// radar's own distribution would put its depth, keeping the scores' mean and spread. A radar
/// that is right but for a factor is left as it is.
void smooth(const RadarPattern& radar, std::span<const double> wet_mm, std::span<double> scores) {
  const double ratio = gauge_to_radar_ratio(radar, wet_mm, scores);
  if (std::ssize(wet_mm) < kEnoughWetGauges || std::isnan(ratio)) return;
  std::vector<double> curve;
  for (const double depth_mm : wet_mm)
    curve.push_back(score_of(radar.quantile_of(depth_mm / ratio)));
  if (curve.front() == curve.back()) return;
  const double centre = mean(scores);
  const double curve_centre = mean(curve);
  const double stretch = std::sqrt(variance(scores) / variance(curve));
  for (size_t k = 0; k < scores.size(); ++k) {
    const double on_curve = centre + stretch * (curve[k] - curve_centre);
    scores[k] = std::clamp((scores[k] + on_curve) / 2, -kLargestScore, kLargestScore);
  }
}

/// The radar's dry share, unless the gauges contradict it. `scores` are sorted.
double agreed_dry_share(double radar_share, std::span<const double> scores, int64_t dry_gauges) {
  double share = radar_share;
  const bool has_wet = dry_gauges < std::ssize(scores);
  if (dry_gauges > 0) {
    const double top_dry = scores[dry_gauges - 1];
    const double room = has_wet ? (scores[dry_gauges] - top_dry) / 2 : kDryMargin;
    share = std::max(share, normal_cdf(top_dry + std::min(room, kDryMargin)));
  }
  if (!has_wet) return share;
  const double first_wet = normal_cdf(scores[dry_gauges]);
  if (share < first_wet) return share;
  const double below =
      first_wet - std::min(0.5 / scores.size(), normal_pdf(scores[dry_gauges]) / 2);
  return std::max(below, dry_gauges > 0 ? first_wet / 2 : 0);
}

}  // namespace

RainDistribution::RainDistribution(const RadarPattern& radar, std::span<const double> gauges_mm,
                                   std::span<const double> scores, const DistributionRule& rule)
    : radar_(&radar), gauge_scores_(gauges_mm.size()) {
  std::vector<size_t> order(gauges_mm.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t g) { return std::tuple(gauges_mm[g], scores[g], g); });
  const std::vector<double> sorted_mm = sorted_known(gauges_mm);
  std::vector<double> paired = sorted_known(scores);
  for (double& score : paired) score = std::clamp(score, -kLargestScore, kLargestScore);

  const int64_t dry_gauges = std::ranges::count(sorted_mm, 0.0);
  const auto wet_mm = std::span(sorted_mm).subspan(dry_gauges);
  const auto wet_scores = std::span(paired).subspan(dry_gauges);
  lift_unseen_rain(paired, dry_gauges, radar.dry_share);
  if (rule.smooths_knots) smooth(radar, wet_mm, wet_scores);
  place_knots(wet_mm, wet_scores);
  dry_share_ = agreed_dry_share(radar.dry_share, paired, dry_gauges);
  knot_quantiles_.insert(knot_quantiles_.begin(), dry_share_);
  knots_mm_.insert(knots_mm_.begin(), 0);
  assert(std::ranges::is_sorted(knot_quantiles_) && std::ranges::is_sorted(knots_mm_));
  choose_tail(rule.tail, wet_mm, wet_scores);

  for (int64_t k = 0; k < std::ssize(order); ++k) {
    gauge_scores_[order[k]] =
        k < dry_gauges ? std::min(paired[k], normal_quantile(dry_share_) - kDryMargin) : paired[k];
  }
}

// Equal depths share one knot, at the mean of their scores, which they then take.
void RainDistribution::place_knots(std::span<const double> sorted_mm, std::span<double> scores) {
  for (size_t first = 0; first < sorted_mm.size();) {
    const auto tied = scores.subspan(first, std::ranges::count(sorted_mm, sorted_mm[first]));
    const double score =
        first == 0 ? mean(tied) : std::max(mean(tied), scores[first - 1] + kLeastScoreGap);
    std::ranges::fill(tied, score);
    knot_quantiles_.push_back(normal_cdf(score));
    knots_mm_.push_back(sorted_mm[first]);
    first += tied.size();
  }
}

void RainDistribution::choose_tail(Tail wanted, std::span<const double> wet_mm,
                                   std::span<const double> scores) {
  const auto count = static_cast<double>(wet_mm.size());
  if (radar_->has_rain()) {
    tail_ = count < kEnoughWetGauges ? Tail::radar : wanted;
  } else {
    tail_ = wanted == Tail::radar ? Tail::limited : wanted;
  }
  const double ratio = gauge_to_radar_ratio(*radar_, wet_mm, scores);
  if (std::isnan(ratio)) return;
  // The radar counts as one more gauge that says 1.
  radar_factor_ = std::pow(std::clamp(ratio, 1 / kLargestRadarFactor, kLargestRadarFactor),
                           count / (count + 1));
}

double RainDistribution::shape_mm(double quantile) const {
  return radar_->depth_mm(quantile) - radar_->depth_mm(dry_share_);
}

double RainDistribution::above_gauges_mm(double quantile) const {
  const size_t last = knots_mm_.size() - 1;
  const double top = knot_quantiles_[last];
  if (tail_ == Tail::radar || last == 0) {
    return knots_mm_[last] + radar_factor_ * (shape_mm(quantile) - shape_mm(top));
  }
  constexpr double kRarest = 1e-12;
  const double exponential_mm =
      knots_mm_[last] * std::log(std::max(1 - quantile, kRarest)) / std::log1p(-top);
  if (tail_ == Tail::exponential) return exponential_mm;
  // The paper's eq. 2 takes the smaller probability, which is the larger depth and limits nothing.
  const double slope = (knots_mm_[last] - knots_mm_[last - 1]) / (top - knot_quantiles_[last - 1]);
  return std::min(exponential_mm, knots_mm_[last] + slope * (quantile - top));
}

double RainDistribution::depth_mm(double quantile) const {
  if (quantile <= dry_share_) return 0;
  const size_t k = std::ranges::lower_bound(knot_quantiles_, quantile) - knot_quantiles_.begin();
  if (k == knots_mm_.size()) return above_gauges_mm(quantile);
  if (k == 1 && tail_ == Tail::radar && shape_mm(knot_quantiles_[1]) > 0) {
    return knots_mm_[1] * (shape_mm(quantile) / shape_mm(knot_quantiles_[1]));
  }
  const double low = knot_quantiles_[k - 1];
  return std::lerp(knots_mm_[k - 1], knots_mm_[k], (quantile - low) / (knot_quantiles_[k] - low));
}

}  // namespace ombros::phase_annealing

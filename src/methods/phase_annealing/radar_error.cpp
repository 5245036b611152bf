#include "methods/phase_annealing/radar_error.hpp"

#include <algorithm>
#include <cassert>

namespace ombros::phase_annealing {
namespace {

/// The semivariance of the radar's scores at a distance h, gamma(h) = sill (1 - correlation(h)).
/// As a tolerance it asks a member to resemble the radar as the radar resembles itself h away,
/// which is the same demand on a large grid and on a small one.
double tolerance_at(const StepModel& model, double distance_m) {
  constexpr double kLoosest = 0.6;
  const double semivariance =
      model.fields->sill * (1 - model.covariance.at_distance(model.plan.lattice, distance_m));
  return std::min(semivariance, kLoosest);
}

/// The factor on all three errors. It is 1 unless the gauges agree with the radar far better than
/// the loosest member would:
///     share = min(1, (2.5 (1 - rho) + (1 + ln S) / K) / gamma(12 km))
/// Here rho is the rank correlation of K wet gauges with the radar. The second term allows for
/// agreement by chance: K ranks resolve rho to about 1 / K, and the best of S shifts gains about
/// ln S times that, as the largest of S exponential draws does.
double error_share(const StepModel& model) {
  const double agreement = std::fmax(model.rank_correlations[0], model.expected_rank_correlation);
  if (std::isnan(agreement)) return 1;
  const double by_chance = (1 + std::log(model.plan.shifts.size())) / model.gauges.wet_count();
  return std::min(1.0,
                  (2.5 * (1 - agreement) + by_chance) / tolerance_at(model, kLongestErrorScaleM));
}

}  // namespace

RadarError draw_radar_error(const StepModel& model, double uniform) {
  assert(model.fields && !model.reference.empty());
  const Options& options = model.plan.options;
  if (options.tolerance) return {*options.tolerance, options.position_error_m.value_or(0)};
  const double share = error_share(model);
  const double distance_m = std::lerp(kShortestErrorScaleM, kLongestErrorScaleM, uniform);
  const double position_error_m =
      options.wind == Wind::expected_realization ? 0 : share * kUsualPositionErrorM;
  return {std::max(0.05, share * tolerance_at(model, distance_m)),
          options.position_error_m.value_or(position_error_m), share};
}

// The logarithm of a standard deviation from n values has the standard error 1 / sqrt(2 n), and K
// gauges are taken to be worth n = K / 3 independent ones.
double RadarError::stretch(int64_t gauges, double normal) const {
  if (gauges < kEnoughWetGauges) return 1;
  return std::exp(stretch_share * std::clamp(normal, -2.0, 2.0) / std::sqrt(2.0 * gauges / 3));
}

}  // namespace ombros::phase_annealing

#include "methods/phase_annealing/trust.hpp"

#include <algorithm>

namespace ombros::phase_annealing {
namespace {

/// 1 minus the correlation of the radar with itself at this distance. Unlike one tolerance for
/// all, it asks the same of a storm on a large grid and on a small one.
double tolerance_at(const StepModel& model, double distance_m) {
  const double semivariance =
      model.fields->sill * (1 - model.covariance.at_distance(model.problem.lattice, distance_m));
  return std::min(semivariance, 0.6);
}

/// 1, unless the gauges agree with the radar far better than the most doubting member would. A
/// correlation from few gauges, or the best among many shifts, counts for less.
double share_of_doubt(const StepModel& model) {
  const double agreement = std::fmax(model.rank_correlations[0], model.expected_rank_correlation);
  if (std::isnan(agreement)) return 1;
  const double luck = (1 + std::log(model.problem.shifts.size())) / model.gauges.wet_count();
  return std::min(1.0, (2.5 * (1 - agreement) + luck) / tolerance_at(model, kLongestDoubtM));
}

}  // namespace

Trust choose_trust(const StepModel& model, double uniform, double normal) {
  const Settings& settings = model.problem.settings;
  if (settings.tolerance) return {*settings.tolerance, settings.position_error_m.value_or(0)};
  const double share = share_of_doubt(model);
  const double distance_m = std::lerp(kShortestDoubtM, kLongestDoubtM, uniform);
  Trust trust{std::max(0.05, share * tolerance_at(model, distance_m)),
              settings.position_error_m.value_or(
                  settings.wind == Wind::expected_realization ? 0 : share * kUsualPositionErrorM)};
  // K gauges, a third as informative as independent ones, know a standard deviation only to a
  // share of 1 / sqrt(2 K / 3).
  const auto gauges = static_cast<double>(model.gauges.cells.size());
  if (gauges >= kEnoughWetGauges) {
    trust.stretch = std::exp(share * std::clamp(normal, -2.0, 2.0) / std::sqrt(2 * gauges / 3));
  }
  return trust;
}

}  // namespace ombros::phase_annealing

#include "methods/phase_annealing/step_model.hpp"

#include <algorithm>

#include "methods/phase_annealing/model/status.hpp"
#include "numerics/normal.hpp"
#include "statistics/sample.hpp"

namespace ombros::phase_annealing {
namespace {

/// Radar and gauges disagree below this rank correlation.
constexpr double kLeastAgreement = 0.1;

int32_t status_of(const RadarPattern& radar, const GaugeCells& gauges, double rank_correlation) {
  const int64_t wet = gauges.wet_count();
  const bool has_radar = !radar.sorted_mm.empty();
  const auto when = [](bool holds, Status bit) { return holds ? bit : 0; };
  return when(has_radar && !radar.has_rain(), kRadarDry) |
         when(!gauges.cells.empty() && wet == 0, kGaugesDry) |
         when(wet > 0 && wet < kEnoughWetGauges, kFewWetGauges) |
         when(rank_correlation < kLeastAgreement, kDisagreement) |
         when(gauges.shares_a_cell, kSharedCell) | when(gauges.has_one_off_grid, kGaugeOffGrid) |
         when(gauges.lacks_a_value, kGaugeMissing) | when(gauges.cells.empty(), kNoGauges) |
         when(gauges.has_a_faulty_one, kGaugeFaulty) |
         when(has_radar && radar.sorted_mm.size() < radar.known.size(), kRadarGaps) |
         when(!has_radar, kNoRadar) | when(radar.has_rain() && !radar.has_pattern(), kUniformRadar);
}

/// The normal scores of `count` evenly spaced quantiles.
std::vector<double> even_scores(size_t count) {
  std::vector<double> scores(count);
  for (size_t k = 0; k < count; ++k) scores[k] = normal_quantile((k + 0.5) / count);
  return scores;
}

}  // namespace

StepModel::StepModel(const Plan& of, int64_t index, std::span<const float> radar_mm,
                     GaugeCells cells, Context& context)
    : plan(of),
      step(index),
      gauges(std::move(cells)),
      regions(of.lattice.grid, gauges, of.options.regional_gauges),
      radar(of.lattice.grid, radar_mm, of.options.dry_threshold_mm(of.observations.time().step),
            &context),
      reference(radar.scores) {
  weigh_shifts();
  status = status_of(radar, gauges, rank_correlations[0]);
  if (!radar.has_rain() && gauges.wet_count() == 0) return;
  const Lattice& lattice = plan.lattice;
  // A mean of shifted maps is smoother than rain. Members keep the radar's own texture, unless
  // that could put a tolerance out of reach.
  covariance = fit_covariance(lattice, plan.options.tolerance ? reference : radar.scores,
                              radar.known, context);
  const std::vector<double> everywhere(radar.has_pattern() ? 0 : lattice.grid.cells(), 1.0);
  fields.emplace(lattice, covariance, radar.has_pattern() ? radar.known : everywhere, gauges.cells,
                 context, plan.kriging);
  if (radar.has_pattern() && !plan.anneals_in_sweeps) prepare_annealing(context);
}

void StepModel::weigh_shifts() {
  const Grid& grid = plan.lattice.grid;
  const auto agreement = [&](std::span<const double> scores, Shift shift) {
    return rank_correlation(gauges.depths_mm, scores_at_gauges(grid, scores, gauges, shift));
  };
  const bool can_rank = radar.has_pattern() && gauges.wet_count() >= kEnoughWetGauges;
  for (const Shift shift : plan.shifts) {
    rank_correlations.push_back(can_rank ? agreement(radar.scores, shift) : kUnknown);
  }
  shift_weights = plan.options.is_paper || !can_rank
                      ? published_weights(rank_correlations)
                      : likelihood_weights(rank_correlations, std::ssize(gauges.cells));
  if (plan.options.averages_shifts()) shift_weights = without_lightest(std::move(shift_weights));
  if (!can_rank || plan.options.wind == Wind::none) return;
  std::vector<double> expected = expected_scores(grid, radar, plan.shifts, shift_weights);
  expected_rank_correlation = agreement(expected, {});
  if (plan.options.wind == Wind::expected_field) reference = std::move(expected);
}

void StepModel::prepare_annealing(Context& context) {
  if (!plan.options.is_paper) {
    tables.emplace(*fields, context);
    samplers.emplace(*fields);
    return;
  }
  const std::vector<double> scores = shifted(plan.lattice.grid, reference, likeliest_shift());
  const Target target(*fields, scores,
                      regional_distribution(paired_scores(likeliest_shift())).gauge_scores());
  std::optional<AsymmetryTerm> asymmetry = asymmetry_term(scores, context);
  schedule =
      search_schedule(target, asymmetry ? &*asymmetry : nullptr,
                      fields->starter(Random(plan.seed, "search starter"), 0, context),
                      stop(*plan.options.tolerance), Random(plan.seed, "search trials"), context);
}

std::vector<double> StepModel::paired_scores(Shift shift) const {
  return reference.empty() ? even_scores(gauges.cells.size())
                           : scores_at_gauges(plan.lattice.grid, reference, gauges, shift);
}

RainDistribution StepModel::distribution(Shift shift) const {
  return {radar, gauges.depths_mm, paired_scores(shift), plan.options.distribution};
}

RegionalDistribution StepModel::regional_distribution(
    const std::vector<double>& all_scores, const std::function<double(int64_t)>& stretch) const {
  const auto fit = [&](int64_t node) {
    std::vector<double> depths_mm;
    std::vector<double> scores;
    for (const int64_t g : regions.gauges_of(node)) {
      depths_mm.push_back(gauges.depths_mm[g]);
      scores.push_back(all_scores[g]);
    }
    if (reference.empty()) scores = even_scores(scores.size());
    const double centre = mean(scores);
    const double factor = stretch ? stretch(node) : 1;
    for (double& score : scores) score += (factor - 1) * (score - centre);
    return RainDistribution(radar, depths_mm, scores, plan.options.distribution);
  };
  return {plan.lattice.grid, regions, gauges, fit};
}

Shift StepModel::likeliest_shift() const {
  if (plan.options.wind != Wind::expected_realization) return {};
  return plan.shifts[std::ranges::max_element(shift_weights) - shift_weights.begin()];
}

std::optional<AsymmetryTerm> StepModel::asymmetry_term(std::span<const double> scores,
                                                       Context& context) const {
  const Options& options = plan.options;
  if (options.asymmetry_weight == 0) return std::nullopt;
  return AsymmetryTerm(*fields, plan.lattice.to_plane(scores),
                       options.asymmetry_reach(plan.lattice.grid), options.asymmetry_weight,
                       context);
}

Stop StepModel::stop(double tolerance) const {
  return {tolerance, plan.options.trial_cap(plan.lattice.grid)};
}

}  // namespace ombros::phase_annealing

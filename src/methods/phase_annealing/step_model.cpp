#include "methods/phase_annealing/step_model.hpp"

#include <algorithm>

#include "methods/phase_annealing/status.hpp"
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

Problem::Problem(const Experiment& experiment, const Settings& chosen, Warnings& warnings)
    : seed(experiment.seed),
      settings(chosen),
      observations(experiment, warnings),
      lattice(observations.grid()),
      shifts(candidate_shifts(lattice.grid, chosen.wind == Wind::none ? 0 : chosen.max_shift_m)) {}

StepModel::StepModel(const Problem& of, int64_t index, std::span<const float> radar_mm,
                     Context& context)
    : problem(of),
      step(index),
      gauges(of.observations.gauge_cells(index)),
      radar(of.lattice.grid, radar_mm, of.settings.dry_threshold_mm(of.observations.time().step)),
      reference(radar.scores) {
  weigh_shifts();
  status = status_of(radar, gauges, rank_correlations[0]);
  if (!radar.has_rain() && gauges.wet_count() == 0) return;
  const Lattice& lattice = problem.lattice;
  // A mean of shifted maps is smoother than rain. Members keep the radar's own texture, unless
  // that could put a tolerance out of reach.
  covariance =
      fit_covariance(lattice, problem.settings.tolerance ? reference : radar.scores, radar.known);
  const std::vector<double> everywhere(radar.has_pattern() ? 0 : lattice.grid.cells(), 1.0);
  fields.emplace(lattice, covariance, radar.has_pattern() ? radar.known : everywhere, gauges.cells,
                 context);
  if (radar.has_pattern()) prepare_annealing(context);
}

void StepModel::weigh_shifts() {
  const Grid& grid = problem.lattice.grid;
  const auto agreement = [&](std::span<const double> scores, Shift shift) {
    return rank_correlation(gauges.depths_mm, scores_at_gauges(grid, scores, gauges, shift));
  };
  const bool can_rank = radar.has_pattern() && gauges.wet_count() >= kEnoughWetGauges;
  for (const Shift shift : problem.shifts) {
    rank_correlations.push_back(can_rank ? agreement(radar.scores, shift) : kUnknown);
  }
  shift_weights = problem.settings.is_paper || !can_rank
                      ? published_weights(rank_correlations)
                      : likelihood_weights(rank_correlations, std::ssize(gauges.cells));
  if (!can_rank || problem.settings.wind == Wind::none) return;
  std::vector<double> expected = expected_scores(grid, radar, problem.shifts, shift_weights);
  expected_rank_correlation = agreement(expected, {});
  if (problem.settings.wind == Wind::expected_field) reference = std::move(expected);
}

void StepModel::prepare_annealing(Context& context) {
  if (!problem.settings.is_paper) {
    tables.emplace(*fields, context);
    samplers.emplace(*fields);
    return;
  }
  const std::vector<double> scores = shifted(problem.lattice.grid, reference, likeliest_shift());
  const Target target(*fields, scores, distribution(likeliest_shift()).gauge_scores());
  std::optional<AsymmetryTerm> asymmetry = asymmetry_term(scores, context);
  schedule = search_schedule(target, asymmetry ? &*asymmetry : nullptr,
                             fields->starter(Random(problem.seed, "search starter"), 0),
                             stop(*problem.settings.tolerance),
                             Random(problem.seed, "search trials"), context);
}

RainDistribution StepModel::distribution(Shift shift, double stretch) const {
  std::vector<double> scores =
      reference.empty() ? even_scores(gauges.cells.size())
                        : scores_at_gauges(problem.lattice.grid, reference, gauges, shift);
  const double centre = mean(scores);
  for (double& score : scores) score += (stretch - 1) * (score - centre);
  return {radar, gauges.depths_mm, scores, problem.settings.distribution};
}

Shift StepModel::likeliest_shift() const {
  if (problem.settings.wind != Wind::expected_realization) return {};
  return problem.shifts[std::ranges::max_element(shift_weights) - shift_weights.begin()];
}

std::optional<AsymmetryTerm> StepModel::asymmetry_term(std::span<const double> scores,
                                                       Context& context) const {
  const Settings& settings = problem.settings;
  if (settings.asymmetry_weight == 0) return std::nullopt;
  return AsymmetryTerm(*fields, problem.lattice.to_plane(scores),
                       settings.asymmetry_reach(problem.lattice.grid), settings.asymmetry_weight,
                       context);
}

Stop StepModel::stop(double tolerance) const {
  return {tolerance, problem.settings.trial_cap(problem.lattice.grid)};
}

}  // namespace ombros::phase_annealing

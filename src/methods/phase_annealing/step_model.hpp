#pragma once

#include <optional>

#include "methods/phase_annealing/anneal/paper_annealing.hpp"
#include "methods/phase_annealing/anneal/trial_tables.hpp"
#include "methods/phase_annealing/model/regional_distribution.hpp"
#include "methods/phase_annealing/model/wind.hpp"
#include "methods/phase_annealing/plan.hpp"

namespace ombros::phase_annealing {

/// What all the members of a step share. It follows from the plan and the step alone.
struct StepModel {
  StepModel(const Plan& of, int64_t index, std::span<const float> radar_mm, GaugeCells cells,
            Context& context);
  StepModel(const StepModel&) = delete;
  StepModel& operator=(const StepModel&) = delete;

  const Plan& plan;
  int64_t step;
  GaugeCells gauges;
  Regions regions;
  RadarPattern radar;
  int32_t status = 0;

  std::vector<double> rank_correlations;  ///< of gauges and radar, for each shift
  std::vector<double> shift_weights;
  double expected_rank_correlation = kUnknown;  ///< with the weighted mean of the shifted maps
  /// The scores that members resemble, before any shift of their own; empty without a pattern.
  std::vector<double> reference;

  Covariance covariance;
  std::optional<FieldModel> fields;   ///< absent where nothing has any rain
  std::optional<TrialTables> tables;  ///< these two for trials of single phases
  std::optional<Samplers> samplers;
  std::optional<PaperSchedule> schedule;

  /// Of all gauges together. Each shift pairs them with other quantiles, and so has its own.
  [[nodiscard]] RainDistribution distribution(Shift shift) const;
  /// The scores that a shift pairs with the gauges.
  [[nodiscard]] std::vector<double> paired_scores(Shift shift) const;
  /// For each region, from a score at each gauge. `stretch` gives the factor by which the scores of
  /// a node's gauges are first stretched about their mean.
  [[nodiscard]] RegionalDistribution regional_distribution(
      const std::vector<double>& all_scores,
      const std::function<double(int64_t node)>& stretch = {}) const;
  /// The shift with the most weight, if members are shifted by the wind at all.
  [[nodiscard]] Shift likeliest_shift() const;
  [[nodiscard]] std::optional<AsymmetryTerm> asymmetry_term(std::span<const double> scores,
                                                            Context& context) const;
  [[nodiscard]] Stop stop(double tolerance) const;

 private:
  void weigh_shifts();
  void prepare_annealing(Context& context);
};

}  // namespace ombros::phase_annealing

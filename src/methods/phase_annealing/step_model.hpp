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
  /// The same for each region. `stretch` gives the factor by which the scores that are paired with
  /// a node's gauges are first stretched about their mean.
  [[nodiscard]] RegionalDistribution regional_distribution(
      Shift shift, const std::function<double(int64_t node)>& stretch = {}) const;
  /// The shift with the most weight, if members are shifted by the wind at all.
  [[nodiscard]] Shift likeliest_shift() const;
  [[nodiscard]] std::optional<AsymmetryTerm> asymmetry_term(std::span<const double> scores,
                                                            Context& context) const;
  [[nodiscard]] Stop stop(double tolerance) const;

 private:
  [[nodiscard]] std::vector<double> paired_scores(Shift shift) const;
  void weigh_shifts();
  void prepare_annealing(Context& context);
};

}  // namespace ombros::phase_annealing

#include "methods/phase_annealing/cost.hpp"

#include <algorithm>

namespace ombros::phase_annealing {
namespace {

/// A dry step costs next to nothing. Their share is judged from a few, evenly spaced.
double wet_steps(const Plan& plan) {
  const Observations& observations = plan.observations;
  const int64_t steps = observations.time().count;
  const int64_t looked_at = std::min<int64_t>(steps, 24);
  const double threshold_mm = plan.options.dry_threshold_mm(observations.time().step);
  double wet = 0.5;
  for (int64_t k = 0; k < looked_at; ++k) {
    const int64_t step = (2 * k + 1) * steps / (2 * looked_at);
    const auto is_wet = [&](float depth_mm) { return depth_mm > 0 && depth_mm >= threshold_mm; };
    if (observations.gauge_cells(step).wet_count() > 0 ||
        std::ranges::any_of(*observations.radar_mm(step), is_wet)) {
      ++wet;
    }
  }
  return steps * wet / (looked_at + 0.5);
}

/// The constants are nanoseconds, measured on one core of an AMD EPYC (Zen 3).
double annealing_seconds(const Plan& plan) {
  const Options& options = plan.options;
  const Grid& grid = plan.lattice.grid;
  const auto cells = static_cast<double>(grid.cells());
  const auto gauges = static_cast<double>(plan.observations.used_gauge_count());
  if (plan.anneals_in_sweeps) {
    const double sweeps = 6 * std::pow(0.2 / options.tolerance.value_or(0.2), 0.8);
    return 1e-9 * cells * (300 + 70 * sweeps);
  }
  // Large grids hold more of their variance in long waves, and need fewer trials for each cell.
  const double trials_per_cell = std::min(15 * std::pow(1500 / cells, 0.2), 15.0) *
                                 std::pow(0.05 / options.tolerance.value_or(0.2), 1.5);
  const double trials = std::min<double>(trials_per_cell * cells, options.trial_cap(grid));
  const bool has_asymmetry = options.asymmetry_weight > 0;
  if (options.is_paper) {
    const double scheduled = std::min<double>(15 * cells, options.trial_cap(grid));
    const double kriging_ns = plan.kriging == Kriging::by_table ? 0.2 * gauges : 40;
    return 1e-9 * scheduled * cells * (10 + kriging_ns + (has_asymmetry ? 16 : 0));
  }
  const double trial_ns = 110 + 3 * static_cast<double>(grid.nx) + 3 * gauges;
  return 1e-9 * (trials * trial_ns + cells * (250 + gauges + (has_asymmetry ? 2000 : 0)));
}

}  // namespace

Cost estimate_cost(const Plan& plan, int64_t members, const Folds& folds) {
  const Options& options = plan.options;
  const int64_t steps = plan.observations.time().count;
  const auto cells = static_cast<double>(plan.lattice.plane_size());
  const auto frequencies = static_cast<double>(plan.lattice.fft.spectrum_size());
  const auto gauges = static_cast<double>(whole_lanes(plan.observations.used_gauge_count()));

  const double tabled = plan.kriging == Kriging::by_table ? gauges : 0;
  const bool has_trial_tables = !options.is_paper && !plan.anneals_in_sweeps;
  const double model_bytes = 8 * cells * (tabled + 6) + 8 * gauges * gauges +
                             16 * frequencies * (has_trial_tables ? gauges + 12 : 3);
  const double member_bytes = 8 * cells * 8 + 16 * frequencies * 5;
  // About one shift in five beats the zero shift.
  const double parts = options.averages_shifts() ? 1 + plan.shifts.size() / 5.0 : 1;
  const double annealing_s = annealing_seconds(plan);
  const double fit_s = 1e-3 + 1e-9 * cells * (1100 + tabled * (50 + 0.6 * tabled)) +
                       2e-11 * std::pow(gauges, 3) + (options.is_paper ? annealing_s : 0);
  constexpr double kWriteSeconds = 1e-4;
  const double all_steps_s = wet_steps(plan) * (fit_s + members * parts * annealing_s) +
                             folds.size() * (fit_s + folds.members() * parts * annealing_s);
  // In an archive or a cross-validation each thread may hold the model of another step.
  return {.shared_bytes = steps == 1 ? model_bytes : 0,
          .item_bytes = member_bytes + (steps == 1 && folds.size() == 0 ? 0 : model_bytes),
          .cpu_seconds = members == 0 ? fit_s : all_steps_s + kWriteSeconds * steps * members,
          .items = std::max<int64_t>(1, steps * members)};
}

}  // namespace ombros::phase_annealing

#include "methods/phase_annealing/plan.hpp"

#include "methods/phase_annealing/model/wind.hpp"

namespace ombros::phase_annealing {
namespace {

/// Trials of single phases need tables of some 28 bytes for each cell and gauge, and cannot be
/// shared among threads.
bool is_large(const Observations& observations) {
  constexpr int64_t kLargeCells = 150'000;
  constexpr int64_t kLargeTable = 10'000'000;
  const int64_t cells = observations.grid().cells();
  return cells > kLargeCells || cells * observations.used_gauge_count() > kLargeTable;
}

}  // namespace

Plan::Plan(const Experiment& experiment, const Options& chosen, Warnings& warnings)
    : seed(experiment.seed),
      options(chosen),
      observations(experiment, chosen.screens_gauges, warnings),
      lattice(observations.grid()),
      shifts(candidate_shifts(lattice.grid, chosen.wind == Wind::none ? 0 : chosen.max_shift_m)),
      anneals_in_sweeps(!options.is_paper && options.asymmetry_weight == 0 &&
                        options.sweeps.value_or(is_large(observations))),
      kriging(anneals_in_sweeps || (options.is_paper && is_large(observations))
                  ? Kriging::by_transform
                  : Kriging::by_table) {}

}  // namespace ombros::phase_annealing

#include "methods/phase_annealing/plan.hpp"

#include "methods/phase_annealing/model/wind.hpp"

namespace ombros::phase_annealing {

Plan::Plan(const Experiment& experiment, const Options& chosen, Warnings& warnings)
    : seed(experiment.seed),
      options(chosen),
      observations(experiment, warnings),
      lattice(observations.grid()),
      shifts(candidate_shifts(lattice.grid, chosen.wind == Wind::none ? 0 : chosen.max_shift_m)) {}

}  // namespace ombros::phase_annealing

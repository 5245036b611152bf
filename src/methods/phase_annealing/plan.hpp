#pragma once

#include <vector>

#include "methods/phase_annealing/model/field_model.hpp"
#include "methods/phase_annealing/model/observations.hpp"
#include "methods/phase_annealing/options.hpp"

namespace ombros::phase_annealing {

/// The experiment as checked before any fit: what all the steps of a run share.
struct Plan {
  Plan(const Experiment& experiment, const Options& chosen, Warnings& warnings);

  uint64_t seed;
  Options options;
  Observations observations;
  Lattice lattice;
  std::vector<Shift> shifts;  ///< the candidates; only the zero shift without wind
  bool anneals_in_sweeps;
  Kriging kriging;
};

}  // namespace ombros::phase_annealing

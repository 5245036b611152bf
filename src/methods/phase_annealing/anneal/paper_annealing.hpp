#pragma once

// The annealing as Yan et al. (2020) publish it, in their section 2.2. Its objective is the larger
// of 1 - correlation and the asymmetry term, if there is one.

#include "methods/phase_annealing/anneal/annealing.hpp"

namespace ombros::phase_annealing {

/// Eq. 10 to 13: over `trials`, the temperature and the number of changed phases both fall
/// geometrically, the latter from half of all phases to one.
struct PaperSchedule {
  double first_temperature = 0;
  double last_temperature = 0;
  int64_t trials = 0;
};

/// Finds the temperature at which a cycle of trials accepts 98 %, then cools cycle by cycle until
/// the target or the cap is reached.
[[nodiscard]] PaperSchedule search_schedule(const Target& target, AsymmetryTerm* asymmetry,
                                            Spectrum start, const Stop& stop, Random random,
                                            Context& context);

/// A member that the schedule leaves short of its target cools on, one phase at a time.
[[nodiscard]] Annealed anneal_as_published(const Target& target, AsymmetryTerm* asymmetry,
                                           const PaperSchedule& schedule, Spectrum start,
                                           const Stop& stop, Random random, Context& context);

}  // namespace ombros::phase_annealing

#pragma once

// How far a member trusts the radar where the user has set no tolerance. A radar places rain well
// over tens of kilometres and poorly over a few, and members differ in where they draw that line.

#include "methods/phase_annealing/step_model.hpp"

namespace ombros::phase_annealing {

/// Members doubt the radar's details up to a size in this range.
inline constexpr double kShortestDoubtM = 2000;
inline constexpr double kLongestDoubtM = 12000;
/// Along each axis: about the drift of rain from the beam to the ground in a moderate wind.
inline constexpr double kUsualPositionErrorM = 2000;

struct Trust {
  double tolerance = 0;
  double position_error_m = 0;  ///< the standard deviation of the member's random shift
  double stretch = 1;           ///< of the scores that are paired with the gauges
};

/// For a step with a pattern, from one uniform and one standard normal number of the member's.
[[nodiscard]] Trust choose_trust(const StepModel& model, double uniform, double normal);

}  // namespace ombros::phase_annealing

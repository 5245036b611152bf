#pragma once

// How wrong a member takes the radar to be, where the user has set no tolerance. A radar places
// rain well over tens of kilometres and poorly over a few, and members differ in where they draw
// that line. The rules are this project's: Yan et al. (2020) give every member one tolerance.

#include "methods/phase_annealing/step_model.hpp"

namespace ombros::phase_annealing {

/// Members take the radar's details to be wrong up to a size in this range.
inline constexpr double kShortestErrorScaleM = 2000;
inline constexpr double kLongestErrorScaleM = 12000;
/// Along each axis: about the drift of rain from the beam to the ground in a moderate wind.
inline constexpr double kUsualPositionErrorM = 2000;

struct RadarError {
  double tolerance = 0;
  double position_error_m = 0;  ///< the standard deviation of the member's random shift
  double stretch_share = 0;     ///< of the usual error of the spread of the scores at the gauges

  /// The factor on the spread of the scores that are paired with so many gauges, from a standard
  /// normal number.
  [[nodiscard]] double stretch(int64_t gauges, double normal) const;
};

/// For a step with a pattern, from a uniform number of the member's.
[[nodiscard]] RadarError draw_radar_error(const StepModel& model, double uniform);

}  // namespace ombros::phase_annealing

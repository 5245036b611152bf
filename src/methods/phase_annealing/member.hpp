#pragma once

#include "methods/phase_annealing/step_model.hpp"

namespace ombros::phase_annealing {

/// One member at one step. What does not apply is NaN.
struct Member {
  std::vector<float> rain_mm;
  double tolerance = kUnknown;
  double objective = kUnknown;
  double correlation = kUnknown;
  double asymmetry = kUnknown;
  int64_t trials = 0;
  double shift_x_m = 0;
  double shift_y_m = 0;
};

[[nodiscard]] Member simulate_member(const StepModel& model, int64_t realization, Context& context);

}  // namespace ombros::phase_annealing

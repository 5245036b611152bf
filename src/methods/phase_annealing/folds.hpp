#pragma once

#include <vector>

#include "methods/phase_annealing/plan.hpp"
#include "schema/cross_validation.hpp"

namespace ombros::phase_annealing {

/// Cross-validation: some steps are merged again, each without a fifth of its gauges.
///
/// It makes as many fields as the run does at most, or what takes about a second if that is more.
class Folds {
 public:
  /// None if the option is off, if the run has no members, or if it is too small for its grid.
  Folds(const Plan& plan, int64_t realizations);

  [[nodiscard]] int64_t size() const { return std::ssize(steps_); }
  [[nodiscard]] int64_t members() const { return members_; }
  [[nodiscard]] CrossValidation run(int64_t fold, Context& context) const;

 private:
  const Plan& plan_;
  int64_t members_ = 0;
  std::vector<int64_t> steps_;  ///< of each fold
};

}  // namespace ombros::phase_annealing

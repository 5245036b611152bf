#pragma once

#include <vector>

#include "methods/ds_fields/survey.hpp"

namespace ombros::ds_fields {

/// The surveyed record of rain fields.
struct Archive {
  const GridStack& stack;
  Seconds step_length;
  std::vector<Summary> summaries;  ///< of every step of the record
  std::vector<int> domain;         ///< the cells that have a value in some training step
  /// A field with fewer values than this, half of what the best have, counts as missing.
  int64_t least_cells = 1;
  std::vector<int64_t> training;  ///< the steps that serve as images, rising

  /// An InputError if no training step has a value.
  [[nodiscard]] static Archive of(const Experiment& experiment, const GridStack& stack,
                                  Seconds step_length, TimeAxis::Slice training, Survey survey,
                                  Warnings& warnings);

  [[nodiscard]] bool is_usable(int64_t step) const { return summaries[step].cells >= least_cells; }
  [[nodiscard]] int64_t day_of(int64_t step) const {
    return step_number(stack.time().start_of(step), step_length);
  }
};

}  // namespace ombros::ds_fields

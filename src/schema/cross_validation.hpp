#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/dataset.hpp"

namespace ombros {

/// Depths that a method simulated at gauges which it had left out for that purpose. A case is one
/// gauge at one step. In the group `model` these are `left_out_*(left_out_case)`.
struct CrossValidation {
  int64_t members = 0;
  std::vector<std::string> gauges;
  std::vector<int32_t> steps;  ///< of the store
  std::vector<float> observed_mm;
  std::vector<float> radar_mm;    ///< in the gauge's cell; NaN where there is none
  std::vector<float> members_mm;  ///< (case, member)

  /// Adds the cases of another with as many members.
  void append(const CrossValidation& more);

  void serialize(auto& archive) {
    archive(members, gauges, steps, observed_mm, radar_mm, members_mm);
  }
};

/// Adds nothing if there are no cases.
void add_cross_validation(Group& group, const CrossValidation& cases);
[[nodiscard]] std::optional<CrossValidation> read_cross_validation(const Group& group);

}  // namespace ombros

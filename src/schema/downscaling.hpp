#pragma once

// The group `downscaling`: how well a fit gives back the radar from the radar's own coarse totals.

#include <vector>

#include "core/dataset.hpp"
#include "core/grid.hpp"
#include "core/time_axis.hpp"
#include "statistics/field_sequence.hpp"

namespace ombros {

inline constexpr const char* kDownscalingGroup = "downscaling";

/// Some steps of one storm, to be looked at. Rates are kept to about 5 %, in a byte each.
struct ExampleStorm {
  /// (step, row, column), in mm/h; NaN where missing.
  using Fields = std::vector<float>;

  Grid grid;
  TimeAxis time;
  Fields coarse;  ///< the totals that the members were given, spread evenly
  Fields radar;
  std::vector<Fields> members;
  void serialize(auto& archive) { archive(grid, time, coarse, radar, members); }
};

struct DownscalingTrial {
  /// False where the archive is one storm, so that none could be held back from the fit.
  bool is_unseen = false;
  int64_t storms = 0;
  int64_t steps = 0;  ///< of all storms together
  int64_t members = 0;
  BlockShape block;
  SequenceStatistics radar;
  SequenceStatistics simulated;  ///< over all members
  /// The members' continuous ranked probability score, over the error of spreading evenly.
  double relative_crps = 0;
  ExampleStorm example;

  [[nodiscard]] Group group() const;
  [[nodiscard]] static DownscalingTrial from(const Group& group);
};

}  // namespace ombros

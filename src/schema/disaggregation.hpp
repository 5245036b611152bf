#pragma once

// The group `disaggregation`: what the rain inside the coarse steps was learnt from.

#include <vector>

#include "schema/design_table.hpp"
#include "schema/groups.hpp"

namespace ombros {

inline constexpr const char* kDisaggregationGroup = "disaggregation";

/// The fine gauges of one step, cut to the training years.
struct FineGauges {
  static constexpr int32_t kBorrowed = -1;

  SeriesTable rain;
  /// For each gauge, the station of the store that it is known to be, or kBorrowed.
  std::vector<int32_t> stations;
};

struct Disaggregation {
  Seconds coarse_step = 0;          ///< the store starts with one
  std::vector<FineGauges> records;  ///< the finest first
  DesignTable design;               ///< no rows if there is none
  bool follows_design = false;      ///< the bursts were steered towards it

  /// Record k has the prefix `finek_`, and the table has `design_`.
  [[nodiscard]] Group group() const;
  [[nodiscard]] static Disaggregation from(const Group& group);
};

}  // namespace ombros

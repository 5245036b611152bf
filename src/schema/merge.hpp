#pragma once

// What the store of a merge of radar and gauges holds beside the rain, as far as a report reads it.

#include <optional>
#include <vector>

#include "core/dataset.hpp"
#include "core/grid.hpp"
#include "core/tables.hpp"

namespace ombros {

/// Variables in the root.
namespace merge_variable {
// By time and realization.
inline constexpr const char* kObjective = "objective";
inline constexpr const char* kTolerance = "tolerance";
inline constexpr const char* kCorrelation = "correlation";
// By time.
inline constexpr const char* kStatus = "status";
inline constexpr const char* kRankCorrelation = "rank_correlation";
inline constexpr const char* kShiftedRankCorrelation = "shifted_rank_correlation";
// By time and place.
inline constexpr const char* kRadar = "radar";
// By time and shift.
inline constexpr const char* kShiftWeight = "wind_shift_weight";
inline constexpr const char* kShiftRankCorrelation = "wind_shift_rank_correlation";
}  // namespace merge_variable

/// The candidates for the drift of rain from the radar's beam to the ground.
struct WindShifts {
  std::vector<double> east_m;
  std::vector<double> north_m;
  std::vector<double> weights;
  std::vector<double> rank_correlations;       ///< of the gauges with each shifted radar
  double shifted_rank_correlation = kUnknown;  ///< with their weighted mean
};

/// The step that the group `model` shows in full.
struct MergedStep {
  int64_t step = 0;
  Grid grid;
  std::vector<float> radar_mm;
  double rank_correlation = kUnknown;  ///< of gauges and radar

  /// The distribution of the rain, and of the radar alone.
  std::vector<double> quantiles;
  std::vector<double> rain_depths_mm;
  std::vector<double> radar_depths_mm;
  /// The cells with gauges, and their places in the former.
  std::vector<double> gauge_depths_mm;
  std::vector<double> gauge_quantiles;

  std::optional<WindShifts> wind;
};

void add_merged_step(Group& group, const MergedStep& step);
[[nodiscard]] MergedStep read_merged_step(const Group& group);

/// `wind_shift_x(shift)` and `wind_shift_y(shift)` alone.
void add_shift_candidates(Group& group, const WindShifts& wind);

}  // namespace ombros

#pragma once

// A store whose rain lies elsewhere than the gauges (catchments, targets) also holds a few records
// that the same model made at the gauges, so that the report can rate the model.

#include <optional>

#include "schema/groups.hpp"
#include "schema/layout.hpp"

namespace ombros {

/// The variable `gauge_trial_precipitation(trial_record, trial_step, trial_gauge)`, in mm per step,
/// and the group `gauge_trial` with its time and its gauges.
struct GaugeTrial {
  static constexpr const char* kGroup = "gauge_trial";
  static constexpr const char* kVariable = "gauge_trial_precipitation";
  /// With refits, record r comes from the fit that member r would have.
  static constexpr int64_t kRecords = 20;

  TimeAxis time;
  Stations gauges;

  /// The training years at the record's own step, or at `output_step` if that is longer. To keep
  /// the variable under 32 MB it takes the best-covered gauges and, failing that, fewer years.
  /// None if no gauge has a value.
  [[nodiscard]] static std::optional<GaugeTrial> plan(const ObservedGauges& observed,
                                                      Seconds output_step);

  /// The items of the simulation must then write all kRecords records.
  void add_to(Layout& layout) const;
  [[nodiscard]] static std::optional<GaugeTrial> read(const Groups& groups);
};

}  // namespace ombros

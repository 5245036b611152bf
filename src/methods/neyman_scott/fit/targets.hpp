#pragma once

#include <optional>

#include "core/errors.hpp"
#include "methods/experiment.hpp"
#include "methods/neyman_scott/statistics_table.hpp"
#include "schema/change_factors.hpp"

namespace ombros::neyman_scott {

/// A gauge needs so many days of a calendar month, over all years, to have statistics for it.
inline constexpr double kFewestDays = 20;

/// What the model should reproduce at each gauge of `inputs.rain`, the withheld ones too.
struct Targets {
  StatisticsTable table;
  std::vector<Monthly> days;         ///< of data, by gauge
  std::vector<int8_t> is_withheld;   ///< by gauge
  std::vector<int8_t> is_in_hourly;  ///< by gauge: `inputs.hourly` has a column of its name
  Seconds record_step = 0;
  Span training;
  std::optional<ChangeFactors> change_factors;
  std::vector<std::string> notes;  ///< how the targets came about, a sentence each

  /// Whether a target comes from a regression on other gauges, rather than from the gauge's record.
  [[nodiscard]] bool is_estimated(size_t row, size_t gauge) const {
    return table.statistic(row).duration % record_step != 0 && is_in_hourly[gauge] == 0;
  }
  /// Whether a fit learns from this gauge in this month, counted from 0.
  [[nodiscard]] bool is_used(size_t gauge, int month) const {
    return is_withheld[gauge] == 0 && days[gauge][month] >= kFewestDays;
  }
};

/// The statistics of the training period, with those finer than the record estimated and with any
/// change factors applied. A statistic that the data cannot give is left out.
[[nodiscard]] Targets observe_targets(const Experiment& experiment, const Options& options,
                                      Warnings& warnings);

}  // namespace ombros::neyman_scott

#pragma once

// A run with change factors is rated against the record as those factors change it.

#include "report/series/trial.hpp"
#include "statistics/monthly.hpp"

namespace ombros::report {

/// Says in the first lines of the page that the climate is changed, and what it is rated against.
void announce_changed_climate(const ReportInput& input, Report& report);

/// The monthly statistics of daily rain that change factors set. Skewness and autocorrelation are
/// among them only where they are changed, since not every method can hold them while others move.
class ChangedTargets {
 public:
  ChangedTargets(const TimeAxis& time, double wet_from_mm, const ChangeFactors& factors);

  [[nodiscard]] Measures of_member(std::span<const float> depths_mm) const;
  /// The record's, moved by the factors.
  [[nodiscard]] Measures of_record(std::span<const float> depths_mm) const;

 private:
  ChangeFactors factors_;
  std::vector<RainStatistic> statistics_;
  MonthlyWindows days_;
};

/// Against the targets of the model's own fit, if the store has them, else against ChangedTargets.
[[nodiscard]] Comparisons compare_with_changed_record(const ReportInput& input, const Trial& trial);

}  // namespace ombros::report

#pragma once

#include <optional>
#include <span>

#include "report/rating/statistic.hpp"
#include "statistics/monthly.hpp"

namespace ombros::report {

/// Measures series on one time axis, at one site, as Oriani et al. (2014) and Burton et al. (2010)
/// validate theirs. Thread-safe.
class SiteMeasures {
 public:
  enum class Scope { all, within_day };

  SiteMeasures(const TimeAxis& time, double wet_from_mm, Scope scope = Scope::all);

  /// `observed_years` is `years_with_maxima` of the site's record.
  [[nodiscard]] Measures of(std::span<const float> depths_mm, int64_t observed_years) const;

  /// Daily sums; or the steps themselves, where they do not divide a day.
  [[nodiscard]] std::vector<float> daily(std::span<const float> depths_mm) const;
  [[nodiscard]] const TimeAxis& daily_time() const { return days_; }

 private:
  void add_months(std::span<const float> daily_mm, Measures& measures) const;
  void add_depths_and_spells(std::span<const float> daily_mm, Measures& measures) const;
  void add_long_totals(std::span<const float> daily_mm, Measures& measures) const;
  void add_wet_days(std::span<const float> daily_mm, Measures& measures) const;
  void add_years(std::span<const float> daily_mm, Measures& measures) const;
  void add_persistence(std::span<const float> daily_mm, Measures& measures) const;
  void add_droughts(std::span<const float> daily_mm, Measures& measures) const;
  void add_within_day(std::span<const float> depths_mm, Measures& measures) const;

  TimeAxis time_;
  TimeAxis days_;
  double wet_from_mm_;
  Scope scope_;
  MonthlyWindows step_windows_;
  MonthlyWindows day_windows_;
};

}  // namespace ombros::report

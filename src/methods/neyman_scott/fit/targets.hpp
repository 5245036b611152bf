#pragma once

#include <optional>

#include "core/errors.hpp"
#include "methods/experiment.hpp"
#include "methods/neyman_scott/statistics_table.hpp"
#include "schema/change_factors.hpp"

namespace ombros::neyman_scott {

/// A gauge needs so many days of a calendar month, over all years, to have statistics for it.
inline constexpr double kFewestDays = 20;

/// The lengths, in months, of the totals to whose variances the persistence is fitted.
inline constexpr std::array kTotalMonths{1, 12, 36};

/// What one gauge's record says of whole months and years.
struct LongTermTargets {
  /// By the length of the total and by its first month; NaN where the record is too short.
  std::array<Monthly, kTotalMonths.size()> total_variances_mm2{};
  std::vector<double> annual_maxima_mm;  ///< of days, in the years that are nearly complete
};

/// Two gauges of `inputs.hourly` that are not both in `inputs.rain`.
struct HourlyPair {
  Seconds duration = 0;
  double distance_km = 0;
  Monthly correlation{};
};

/// What the model should reproduce at each gauge of `inputs.rain`, the withheld ones too.
struct Targets {
  StatisticsTable table;                   ///< of the record, before any change factors
  std::vector<LongTermTargets> long_term;  ///< by gauge
  std::vector<HourlyPair> hourly_pairs;
  std::vector<Monthly> days;         ///< of data, by gauge
  std::vector<int8_t> is_withheld;   ///< by gauge
  std::vector<int8_t> is_in_hourly;  ///< by gauge: `inputs.hourly` has a column of its name
  Seconds record_step = 0;
  Span training;
  std::optional<ChangeFactors> change_factors;
  std::vector<std::string> notes;  ///< how the targets came about, a sentence each

  /// After any change factors.
  [[nodiscard]] StatisticsTable changed_table() const;
  /// Whether a target comes from a regression on other gauges, rather than from the gauge's record.
  [[nodiscard]] bool is_estimated(size_t row, size_t gauge) const {
    return table.statistic(row).duration % record_step != 0 && is_in_hourly[gauge] == 0;
  }
  /// Whether a fit learns from this gauge in this month, counted from 0.
  [[nodiscard]] bool is_used(size_t gauge, int month) const {
    return is_withheld[gauge] == 0 && days[gauge][month] >= kFewestDays;
  }
};

/// The statistics of the training period, with those finer than the record estimated. A statistic
/// that the data cannot give is left out.
[[nodiscard]] Targets observe_targets(const Experiment& experiment, const Options& options,
                                      Warnings& warnings);

/// The same statistics for one of `refits`: from the record's calendar years, drawn with
/// replacement. Where the draw leaves too little data, the whole record's values stand in.
[[nodiscard]] Targets resampled_targets(const Experiment& experiment, const Options& options,
                                        const Targets& whole, int64_t fit);

}  // namespace ombros::neyman_scott

#pragma once

#include <vector>

#include "report/rating/statistic.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

inline constexpr Theme kFineSteps{
    "Hours and minutes",
    "The members beside the fine gauges, as means over the gauges. Both pass through the same "
    "tipping bucket, so that a gauge's resolution favours neither. Members that share their totals "
    "have narrow bands. So a value is good within 5 % of the observed one, and fair within 10 % "
    "plus what chance can do to a record of this length."};

inline constexpr Topic kBursts{"short bursts", &kFineSteps};
inline constexpr Topic kFineSpells{"spells within the day", &kFineSteps};
inline constexpr Topic kDailyCycle{"daily cycle", &kFineSteps};
inline constexpr Topic kFineCorrelation{"correlation by duration", &kFineSteps};

/// Measures the rain inside the coarse steps, in a fine record or in members cut like it.
class FineMeasures {
 public:
  /// Durations from `shorter_than` on are left to a coarser record, or are the input's own. A
  /// coarse step starts at `coarse_start`.
  FineMeasures(const Reference& observed, Seconds shorter_than, Seconds coarse_step,
               Seconds coarse_start);

  [[nodiscard]] Measures of(SiteSeries series) const;

 private:
  void pass_through_bucket(std::vector<float>& depths_mm) const;
  [[nodiscard]] Measures of_site(std::span<const float> depths_mm,
                                 const SiteSeries& by_duration_mm) const;
  void add_intensities(std::span<const float> depths_mm, Measures& measures) const;
  [[nodiscard]] Measure daily_cycle(std::span<const float> depths_mm) const;
  [[nodiscard]] Measure across_edges(std::span<const float> depths_mm) const;
  [[nodiscard]] Statistic by_duration(const std::string& name, const Topic& topic,
                                      const std::string& title, std::string quantity,
                                      std::string unit) const;

  TimeAxis time_;
  std::vector<Seconds> durations_;
  Seconds coarse_step_;
  int64_t first_edge_;  ///< the first step after the first that starts a coarse one
  bool has_daily_cycle_;
  double bucket_mm_;
  int64_t years_;  ///< with annual maxima, at the gauge that has the fewest
};

}  // namespace ombros::report

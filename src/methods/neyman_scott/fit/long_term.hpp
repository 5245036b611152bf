#pragma once

// What a fit to the statistics of single months cannot see: wet and dry years, and annual maxima.

#include "core/context.hpp"
#include "methods/neyman_scott/fit/targets.hpp"

namespace ombros::neyman_scott {

/// A gauge needs so many complete years to show its annual variance or its annual maxima.
inline constexpr int kFewestYears = 10;

/// By gauge. Calendar months with under kFewestDays of `days` are left out of totals and maxima.
[[nodiscard]] std::vector<LongTermTargets> measure_long_term(const SeriesTable& rain,
                                                             const std::vector<Monthly>& days);

/// The persistence with which the model's storms have the record's variances of monthly, annual and
/// three-year totals; none without kFewestYears. Resampled years have lost their order, so for
/// them `correlation` is given, and only months and calendar years count.
[[nodiscard]] Persistence fit_persistence(const Model& model, const Targets& targets,
                                          std::optional<double> correlation);

/// The mean of the largest day of several years, over the mean day: a flood that the record
/// estimates without a bias. It is a mean over the gauges.
struct TailTarget {
  int years = 0;  ///< a quarter of the record's, and at most 8
  double ratio = 0;

  /// None without kFewestYears.
  [[nodiscard]] static std::optional<TailTarget> of(const Targets& targets);
  /// The same ratio in one of the independent runs of a model of one site.
  [[nodiscard]] double simulated(const Model& site, int64_t run, Context& context) const;
};

}  // namespace ombros::neyman_scott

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

/// The mean largest day in 2 years and in 5, over the mean day: floods that a record estimates
/// without a bias. They are means over the gauges.
struct TailTarget {
  static constexpr std::array kYears{2, 5};
  using Ratios = std::array<double, kYears.size()>;

  Ratios observed{};

  /// None without kFewestYears.
  [[nodiscard]] static std::optional<TailTarget> of(const Targets& targets);
  /// The same in one of the independent runs of a model of one site.
  [[nodiscard]] Ratios simulated(const Model& site, int64_t run, Context& context) const;
  /// The factor on the model's floods after which neither is below the record's.
  [[nodiscard]] double shortfall(std::span<const Ratios> runs) const;
};

}  // namespace ombros::neyman_scott

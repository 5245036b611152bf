#pragma once

#include <span>
#include <vector>

#include "report/rating/statistic.hpp"
#include "statistics/annual_extremes.hpp"

namespace ombros::report {

/// The usual durations of design rainfall that are made of whole steps, in steps.
[[nodiscard]] std::vector<int64_t> design_windows(Seconds step);

/// The share of its steps that the best-covered year has.
[[nodiscard]] double best_coverage(const AnnualExtremes& extremes, int64_t site);

/// A year counts if it has this share of the best year's coverage, which also serves a record that
/// has only summers.
inline constexpr double kLeastCoverage = 0.8;

/// Rising, of the years that count.
[[nodiscard]] std::vector<double> annual_maxima(const AnnualExtremes& extremes, int64_t site,
                                                size_t window);

/// How many annual maxima a series has.
[[nodiscard]] int64_t years_with_maxima(const TimeAxis& time, std::span<const float> depths_mm);

/// Annual maxima at the plotting positions of `observed_years` years, and IDF curves.
[[nodiscard]] Measures extreme_measures(const TimeAxis& time, std::span<const float> depths_mm,
                                        int64_t observed_years);

}  // namespace ombros::report

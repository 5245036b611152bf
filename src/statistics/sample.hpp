#pragma once

// Plain statistics of a sample. NaN values are left out, and a result that does not exist is NaN.

#include <span>
#include <vector>

namespace ombros {

[[nodiscard]] std::vector<double> to_doubles(std::span<const float> values);

[[nodiscard]] double mean(std::span<const double> values);
/// With the divisor n - 1.
[[nodiscard]] double variance(std::span<const double> values);

/// The values that are not NaN, rising.
[[nodiscard]] std::vector<double> sorted_known(std::span<const double> values);
/// Linear between order statistics, as NumPy's default and R's type 7.
[[nodiscard]] double quantile_of_sorted(std::span<const double> sorted, double probability);
[[nodiscard]] double quantile(std::span<const double> values, double probability);

/// Ranks from 1; ties share the mean of theirs, and NaN stays NaN.
[[nodiscard]] std::vector<double> mid_ranks(std::span<const double> values);

/// Over the pairs in which both are known.
[[nodiscard]] double correlation(std::span<const double> a, std::span<const double> b);
[[nodiscard]] double rank_correlation(std::span<const double> a, std::span<const double> b);

}  // namespace ombros

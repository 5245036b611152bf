#pragma once

// Tipping buckets: how to know them, and the step at which their readings say enough for a fit.

#include <vector>

#include "core/errors.hpp"
#include "core/tables.hpp"

namespace ombros::meta_gaussian {

/// The depth of a tip at each gauge, or 0 where its readings are not whole tips. Empty unless a
/// quarter of the wet readings are of one tip: finer rounding does no harm.
[[nodiscard]] std::vector<double> tip_depths_mm(const SeriesTable& rain);

/// The gauges' step, or a longer one if light rain shows at theirs as single tips between zeros.
[[nodiscard]] Seconds step_without_single_tips(const SeriesTable& rain);

/// For readings that are taken as exact: warns where the step is that short, and names a better.
void warn_of_single_tips(const SeriesTable& rain, Warnings& warnings);

}  // namespace ombros::meta_gaussian

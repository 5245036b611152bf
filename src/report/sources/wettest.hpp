#pragma once

#include <span>
#include <vector>

#include "store/ensemble.hpp"

namespace ombros::report {

/// One member's mean over all places, at each step.
[[nodiscard]] std::vector<float> areal_means(const Ensemble& ensemble, int64_t member,
                                             const TimeAxis::Slice& steps);

/// The `most` consecutive steps with the most rain, or all if there are no more: the part of a
/// long series that is worth drawing.
[[nodiscard]] TimeAxis::Slice wettest_stretch(std::span<const float> depths_mm, int64_t most);

}  // namespace ombros::report

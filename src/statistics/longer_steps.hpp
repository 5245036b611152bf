#pragma once

// A series of rain on longer steps that need not line up with its own.

#include <span>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros {

/// The steps of this length that fit into a consecutive axis. They start at one of its steps, as
/// close as that can be to `origin` plus a whole number of them.
[[nodiscard]] TimeAxis lined_up(const TimeAxis& time, Seconds step, Seconds origin);

/// Sums over the steps of `longer`, which lined_up() made of `time`. Where one ends inside a step
/// of the series, that step's rain is shared out by time. A sum over a gap is a gap.
[[nodiscard]] std::vector<float> on_longer_steps(std::span<const float> depths_mm,
                                                 const TimeAxis& time, const TimeAxis& longer);

}  // namespace ombros

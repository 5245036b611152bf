#pragma once

#include "methods/downscale/fit/survey.hpp"

namespace ombros::downscale {

/// The lasting pattern inside the coarse cells, such as that of the relief: each cell's rain over
/// that of its surroundings, about a block wide. No values if the archive does not show one.
///
/// A short archive's pattern is the tracks of its storms. So the logarithm is scaled by its
/// reliability 2 r / (1 + r) (Spearman and Brown), with r its correlation between the two halves.
[[nodiscard]] Field lasting_pattern(const Archive& archive, const Scales& scales,
                                    const Survey& survey);

/// The pattern at the cells of another grid, linear between its own; 1 outside it. Empty if the two
/// have no cell in common.
[[nodiscard]] std::vector<float> pattern_on(const Field& pattern, const Grid& grid);

}  // namespace ombros::downscale

#pragma once

#include <span>
#include <vector>

namespace ombros {

/// The x >= 0 that minimises |A x - b|. `matrix` holds A row by row, with a row for each value of
/// `right`; its columns need not be independent.
[[nodiscard]] std::vector<double> nonnegative_least_squares(std::span<const double> matrix,
                                                            std::span<const double> right);

}  // namespace ombros

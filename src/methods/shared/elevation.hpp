#pragma once

#include "core/grid.hpp"

namespace ombros {

/// The mean of an elevation model over a rectangle about a place; NaN outside it.
[[nodiscard]] double mean_elevation_m(const Field& elevation, double x, double y, double width = 0,
                                      double height = 0);

}  // namespace ombros

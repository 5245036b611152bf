#pragma once

// Statistics of one field on a grid. NaN marks a cell without a value.

#include <span>
#include <vector>

#include "core/grid.hpp"

namespace ombros {

/// A mean that is built up over several fields.
struct RunningMean {
  double total = 0;
  double count = 0;

  /// Ignores NaN.
  void add(double value) {
    total += std::isnan(value) ? 0 : value;
    count += std::isnan(value) ? 0 : 1;
  }
  [[nodiscard]] double mean() const { return total / count; }
};

/// Of the values that are not NaN.
[[nodiscard]] double mean_of_known(std::span<const float> values);

/// Adds (z(x + h) - z(x))^power for all known pairs of cells at the lag h = (columns, rows) >= 0.
/// The power 2 gives twice the variogram; 3, for ranks from 0 to 1, the directional asymmetry.
void add_increments(const Grid& grid, std::span<const float> values, int64_t columns, int64_t rows,
                    int power, RunningMean& increments);

/// Wet cells that touch at a side or a corner.
struct RainCell {
  int64_t cells = 0;
  double mean_mm = 0;
  /// Of the long axis, anticlockwise from east, from 0 to under 180. NaN if no axis is longer.
  double orientation_deg = 0;
};
[[nodiscard]] std::vector<RainCell> rain_cells(const Grid& grid, std::span<const float> depths_mm,
                                               double wet_above_mm);

/// The direction in which the ground falls at each cell, clockwise from north, from 0 to under
/// 360; NaN where it is flat.
[[nodiscard]] std::vector<float> aspects_deg(const Grid& grid, std::span<const float> elevation_m);

}  // namespace ombros

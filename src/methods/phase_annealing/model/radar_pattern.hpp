#pragma once

#include <span>
#include <vector>

#include "core/context.hpp"
#include "core/grid.hpp"

namespace ombros::phase_annealing {

/// A move of the radar's pattern in whole cells: the ground at (x, y) gets the rain that the
/// radar saw at (x - columns, y - rows).
struct Shift {
  int64_t columns = 0;
  int64_t rows = 0;
};

/// The cell whose radar value a shift brings to `cell`; beyond the edge, the nearest on it.
[[nodiscard]] int64_t source_cell(const Grid& grid, int64_t cell, Shift shift);
[[nodiscard]] std::vector<double> shifted(const Grid& grid, std::span<const double> cells,
                                          Shift shift);

/// What one radar field says: an order of its cells, a dry share, and the shape of its depths.
struct RadarPattern {
  /// `depths_mm` is NaN where missing.
  RadarPattern(const Grid& grid, std::span<const float> depths_mm, double dry_below_mm,
               Context* threads = nullptr);

  std::vector<double> known;      ///< 1 where the radar has a value, else 0
  std::vector<double> sorted_mm;  ///< the known depths, rising, with 0 for the dry ones
  double dry_share = 1;
  /// The normal scores Z* of the quantile map; empty if all known cells are alike. Cells without
  /// any echo are ordered by their distance from one, so that they form no plateau. A missing
  /// cell has the score of the nearest known one.
  std::vector<double> scores;

  [[nodiscard]] bool has_pattern() const { return !scores.empty(); }
  [[nodiscard]] bool has_rain() const { return dry_share < 1; }
  /// The depth at a quantile, and the quantile of a depth.
  [[nodiscard]] double depth_mm(double quantile) const;
  [[nodiscard]] double quantile_of(double depth) const;
};

/// Normal scores at (mid-rank - 1/2) / n among the known cells, spread to the others.
[[nodiscard]] std::vector<double> normal_scores(const Grid& grid, std::vector<double> values,
                                                std::span<const double> known,
                                                Context* threads = nullptr);

}  // namespace ombros::phase_annealing

#pragma once

#include <span>
#include <vector>

#include "core/grid.hpp"
#include "report/rating/statistic.hpp"

namespace ombros::report {

/// Fixed-area reduction factors: the heaviest falls of the mean over a square of cells, divided by
/// the heaviest falls of its cells, whenever those came. Squares of each size tile the grid.
class ArealReduction {
 public:
  /// "Heaviest" is the mean of the `peaks` largest values. Squares count if at least half of their
  /// cells are in the domain.
  ArealReduction(const Grid& grid, const std::vector<bool>& domain, int64_t peaks);

  void add(std::span<const float> depths_mm);
  /// The mean area of the squares of each size.
  [[nodiscard]] Abscissa areas() const;
  [[nodiscard]] std::vector<double> factors() const;

 private:
  /// The largest values so far, as a heap with the least on top.
  using Peaks = std::vector<float>;
  struct Square {
    std::vector<int64_t> cells;
    Peaks peaks;
  };

  double cell_km2_;
  std::vector<Peaks> cells_;
  std::vector<std::vector<Square>> sizes_;
};

}  // namespace ombros::report

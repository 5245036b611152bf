#pragma once

#include <vector>

#include "core/random.hpp"
#include "methods/shared/daily.hpp"

namespace ombros::ds_series {

/// Fills a gauge's gaps from the others of its network by predictive mean matching (Little 1988).
/// The best-correlated gauges that have the day give an index, their weighted sum of square roots.
/// The gap gets what the gauge caught on one of the training days of that season whose index is
/// closest. Unlike a regression, that keeps dry days, scatter and the correlation between gauges.
class NeighbourFill {
 public:
  /// By gauge, on the same days.
  explicit NeighbourFill(std::vector<Daily> training_mm);

  /// `gauges_mm` are the same gauges on any days. Each in turn also helps to fill the later ones. A
  /// gap stays where no gauge that overlaps its own has the day.
  void fill(std::vector<Daily>& gauges_mm, Random& random) const;

 private:
  class Donors;

  std::vector<Daily> training_mm_;
  std::vector<std::vector<float>> roots_;     ///< of `training_mm_`
  std::vector<std::vector<int>> neighbours_;  ///< of each gauge, the best-correlated first
  std::vector<int> order_;                    ///< the most complete gauge first
};

}  // namespace ombros::ds_series

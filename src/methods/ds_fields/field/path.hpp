#pragma once

#include <span>
#include <vector>

#include "core/context.hpp"
#include "core/random.hpp"
#include "methods/ds_fields/scan/terrain.hpp"

namespace ombros::ds_fields {

/// A random path through the cells that are not known, with the neighbours of each step.
///
/// Neighbours depend on the path alone, so the steps fall into waves: a step's neighbours are all
/// known or in earlier waves. The steps of a wave can be taken in any order, or side by side, and
/// give the field that the path gives step by step.
class Path {
 public:
  /// `field` is NaN in the cells to simulate.
  Path(const Terrain& terrain, std::span<const float> field, int most_neighbours, Random& random,
       Context& context);

  [[nodiscard]] int size() const { return static_cast<int>(cells_.size()); }
  [[nodiscard]] int cell(int step) const { return cells_[step]; }
  /// The lags to the nearest cells that are informed by then, nearest first.
  [[nodiscard]] std::span<const Lag> neighbours(int step) const {
    return {lags_.data() + static_cast<size_t>(step) * most_neighbours_,
            static_cast<size_t>(counts_[step])};
  }
  /// The waves of the steps from `first` up to `end`, once all earlier steps are taken.
  [[nodiscard]] std::vector<std::vector<int>> waves(int first, int end) const;

 private:
  void find_neighbours(int step, int known, const std::vector<int>& steps);

  const Terrain& terrain_;
  int most_neighbours_;
  std::vector<int> cells_;
  std::vector<Lag> lags_;
  std::vector<int> counts_;
};

}  // namespace ombros::ds_fields

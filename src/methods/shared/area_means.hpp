#pragma once

#include <span>
#include <vector>

#include "core/catchment.hpp"
#include "core/errors.hpp"
#include "core/grid.hpp"

namespace ombros {

/// Turns fields into area-weighted means over catchments.
///
/// A catchment's mean is over the part of it that lies in the domain: the cells of the grid that
/// ever have a value. A field that lacks some of those cells gives a missing mean.
class AreaMeans {
 public:
  /// `domain` is NaN in the cells that never have a value; empty if there are none. A catchment
  /// outside the domain is an InputError, and one that reaches beyond it gets a warning.
  AreaMeans(const Catchments& catchments, const Grid& grid, std::span<const float> domain,
            Warnings& warnings);

  /// One at the centroid of each catchment, in the order of the means.
  [[nodiscard]] const Stations& stations() const { return stations_; }
  /// The cells of one catchment, with shares that sum to 1.
  [[nodiscard]] const std::vector<CellShare>& shares(size_t catchment) const {
    return shares_[catchment];
  }

  /// The means of one field or of several in a row: (field, cell) becomes (field, catchment).
  /// Missing cells are passed over where they hold at most `tolerated_gap` of a catchment.
  [[nodiscard]] std::vector<float> of(std::span<const float> fields,
                                      double tolerated_gap = 0) const;

 private:
  size_t cells_;
  Stations stations_;
  std::vector<std::vector<CellShare>> shares_;
};

}  // namespace ombros

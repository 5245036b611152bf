#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/grid.hpp"
#include "core/tables.hpp"

namespace ombros {

struct Point {
  double x = 0;
  double y = 0;
  void serialize(auto& archive) { archive(x, y); }
};

/// A named polygon in the experiment's projection, in one or several parts.
struct Catchment {
  std::string id;
  /// Outer rings run anticlockwise and holes clockwise; the last point joins the first.
  std::vector<std::vector<Point>> rings;

  [[nodiscard]] double area() const;
  /// A station at the centroid, under the catchment's name.
  [[nodiscard]] Station as_station() const;
  void serialize(auto& archive) { archive(id, rings); }
};
using Catchments = std::vector<Catchment>;

struct CellShare {
  int64_t cell = 0;
  double share = 0;  ///< of the catchment's area
};

/// The exact share of a catchment in each cell that it touches, by rising cell. The shares sum
/// to less than 1 where it reaches beyond the grid.
[[nodiscard]] std::vector<CellShare> cell_shares(const Catchment& catchment, const Grid& grid);

}  // namespace ombros

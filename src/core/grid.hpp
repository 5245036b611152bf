#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/dataset.hpp"

namespace ombros {

/// The projection of x and y. Empty where none is known.
struct Crs {
  std::string name;  ///< "EPSG:32632", or what the file called it
  Attributes cf;     ///< of a CF grid-mapping variable, with `crs_wkt` where it is known

  [[nodiscard]] bool is_empty() const { return name.empty() && cf.empty(); }
  void serialize(auto& archive) { archive(name, cf); }
};

/// A regular grid on which x and y both rise. Cell (row, column) has the index row * nx + column.
struct Grid {
  double x0 = 0;  ///< the first cell's centre, in metres unless `in_degrees`
  double y0 = 0;
  double dx = 1;
  double dy = 1;
  int64_t nx = 0;
  int64_t ny = 0;
  bool in_degrees = false;  ///< x is longitude and y latitude

  [[nodiscard]] int64_t cells() const { return nx * ny; }
  [[nodiscard]] double x(int64_t column) const { return x0 + static_cast<double>(column) * dx; }
  [[nodiscard]] double y(int64_t row) const { return y0 + static_cast<double>(row) * dy; }

  /// The index of the cell that holds a point.
  [[nodiscard]] std::optional<int64_t> cell_at(double x, double y) const;
  /// The sides of a cell on the ground; in degrees, at the grid's middle latitude.
  [[nodiscard]] double cell_width_m() const;
  [[nodiscard]] double cell_height_m() const;
  /// The same cells, to a hundredth of one.
  [[nodiscard]] bool matches(const Grid& other) const;
  /// "40 x 40 cells (y, x) of 1000 x 1000 m from x 813500, y 6439500".
  [[nodiscard]] std::string text() const;

  void serialize(auto& archive) { archive(x0, y0, dx, dy, nx, ny, in_degrees); }
};

/// One value a cell; NaN where missing.
struct Field {
  Grid grid;
  std::vector<float> values;
  void serialize(auto& archive) { archive(grid, values); }
};

}  // namespace ombros

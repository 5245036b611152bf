#pragma once

#include <memory>
#include <vector>

#include "readers/grids/raster.hpp"

namespace ombros {

/// Brings cells that lie in curved or tilted rows onto a regular grid, in an oblique Mercator
/// projection whose y runs along them. If each cell lies within a quarter of a cell of its place
/// there, they are kept as they are. Otherwise each new cell takes the mean of the old ones by the
/// areas that they share, which conserves the volume of rain.
class Straightening {
 public:
  /// For a raster with `read_centres`. The input's `window` or `cell` is in degrees.
  Straightening(const Raster& raster, Source& source);

  /// Gives a raster with the same cells the regular grid, and makes it read onto that.
  static void apply(const std::shared_ptr<const Straightening>& straightening, Raster& raster);

 private:
  struct Overlap {
    int32_t from = 0;
    int32_t to = 0;
    float share = 0;  ///< of the new cell
  };

  void overlay(const std::vector<Point>& centres);
  [[nodiscard]] std::vector<float> resampled(const std::vector<float>& values,
                                             const CellBox& box) const;

  CellBox stored_;  ///< the cells that are used
  Grid grid_;
  Crs crs_;
  bool x_falls_ = false;
  bool y_falls_ = false;
  std::vector<Overlap> overlaps_;  ///< empty where the cells are kept
};

}  // namespace ombros

#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/catchment.hpp"
#include "core/grid.hpp"
#include "core/time_axis.hpp"
#include "readers/source/intervals.hpp"

namespace ombros {

/// The most cells of one field that are read into memory.
inline constexpr int64_t kMostCells = 200'000'000;

/// A rectangle of cells.
struct CellBox {
  int64_t column = 0;
  int64_t row = 0;
  int64_t nx = 0;
  int64_t ny = 0;
  bool operator==(const CellBox&) const = default;
};

class Straightening;

/// What a file says about the time of its fields: spans, or else stamps, or nothing.
struct RasterTimes {
  std::vector<Span> spans;
  std::vector<Seconds> stamps;
  std::string model_calendar;  ///< such as 360_day, whose days were moved onto real dates
  StampAt usual_stamp = StampAt::by_rule;
  Seconds interval = 0;  ///< where it has stamps, and states how long each lasts
};

/// The variable that a caller is after. `any` is for the cells alone, and prefers them in this
/// order.
enum class Quantity { rain, elevation, any };

/// One variable of one open grid file, whatever its format.
struct Raster {
  std::string format;
  std::string variable;
  std::string units;                  ///< as stated
  Quantity quantity = Quantity::any;  ///< as its names suggest
  bool is_snapshot = false;           ///< rates at an instant, as a radar scan gives them
  bool holds_integers = false;        ///< whole numbers with no scale
  bool is_ecmwf = false;              ///< total precipitation in metres
  Grid grid;
  bool x_falls = false;  ///< in the file
  bool y_falls = false;
  Crs crs;
  int64_t count = 1;
  RasterTimes times;
  /// Unpacked values, NaN where missing, of a box in the file's own directions, x fastest.
  std::function<std::vector<float>(int64_t index, const CellBox&)> read_stored;
  /// The memory that reading such a box keeps, where that is more than a field.
  std::function<double(const CellBox&)> kept_bytes;
  /// Set where the cells lie on no regular grid: the longitude and latitude of each, as stored.
  /// `grid` then only counts them, until settle_crs gives it a `straightening`.
  std::function<std::vector<Point>()> read_centres;
  std::shared_ptr<const Straightening> straightening;

  /// The same for a box of `grid`, on which x and y rise. On a grid round the globe the box may
  /// run past the last column into the first.
  [[nodiscard]] std::vector<float> read(int64_t index, const CellBox& box) const;
  [[nodiscard]] bool circles_globe() const;
  [[nodiscard]] Grid grid_of(const CellBox& box) const;
};

/// Whether a file is of a format of grids, and if that is NetCDF, has one of several cells.
[[nodiscard]] bool holds_grids(const SourceFile& file);

/// Opens a grid file of any format. `variable` and `calendar` are the input's keys, if given.
[[nodiscard]] Raster open_raster(const SourceFile& file, const Setting* variable, Quantity wanted,
                                 const std::string& calendar = "");

/// Applies the input's `crs` (else the file's own, else `fallback`) and restates x and y in
/// metres. Curved rows of cells are brought onto a regular grid.
void settle_crs(Raster& raster, Source& source, const Crs& fallback);

/// The cells whose centres lie in the input's `window`, or the one at its `cell`; all without
/// either.
[[nodiscard]] CellBox window_box(const Raster& raster, Source& source);

/// The cells whose centres lie in a rectangle; none if it misses the grid.
[[nodiscard]] CellBox box_between(const Raster& raster, double west, double south, double east,
                                  double north);

}  // namespace ombros

#include <fmt/core.h>

#ifdef OMBROS_WITH_GDAL
#include <gdal.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "core/tables.hpp"
#include "readers/geo/gdal.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/source/words.hpp"

namespace ombros {

#ifdef OMBROS_WITH_GDAL

namespace {

int chosen_band(void* dataset, const SourceFile& file, const Setting* key) {
  std::vector<std::string> names(GDALGetRasterCount(dataset));
  for (size_t i = 0; i < names.size(); ++i) names[i] = fmt::format("band{}", i + 1);
  if (key != nullptr) return std::stoi(key->choice(names).substr(4));
  if (names.size() != 1) {
    file.fail(fmt::format("has {} bands; choose one, as in `variable: band1`", names.size()));
  }
  return 1;
}

void read_geometry(void* dataset, const SourceFile& file, Raster& raster) {
  std::array<double, 6> affine{};
  if (GDALGetGeoTransform(dataset, affine.data()) != CE_None) {
    file.fail("does not say where its cells lie; save it with its georeferencing");
  }
  const auto [x_edge, dx, x_tilt, y_edge, y_tilt, dy] = affine;
  if (x_tilt != 0 || y_tilt != 0 || !std::isnormal(dx * dy) || !std::isfinite(x_edge + y_edge)) {
    file.fail("has rotated or empty cells; bring it onto a north-up grid, as `gdalwarp` does");
  }
  const int nx = GDALGetRasterXSize(dataset);
  const int ny = GDALGetRasterYSize(dataset);
  raster.x_falls = dx < 0;
  raster.y_falls = dy < 0;
  raster.grid = {x_edge + dx * (dx < 0 ? nx - 0.5 : 0.5),
                 y_edge + dy * (dy < 0 ? ny - 0.5 : 0.5),
                 std::abs(dx),
                 std::abs(dy),
                 nx,
                 ny};
  raster.crs = crs_from_text(GDALGetProjectionRef(dataset));
  raster.grid.in_degrees = is_geographic(raster.crs);
}

/// GDAL reads a word as 0 and lets every cell after an absent one slip, so count them first.
void check_ascii_cells(const SourceFile& file, const Grid& grid) {
  std::istringstream stream(file.contents());
  int64_t cells = 0;
  for (std::string word; stream >> word;) {
    const bool is_nan = word.size() == 3 && folded(word) == "nan";
    if (cells == 0 && is_letter(word[0]) && !is_nan) {
      stream >> word;  // a key of the header, and its value
    } else if (is_nan || (word.find_first_not_of("0123456789+-.,eE") == std::string::npos &&
                          std::ranges::any_of(word, is_digit))) {
      ++cells;
    } else {
      file.fail(
          fmt::format("has {} in row {}, which is no number; write the NODATA_value in each gap",
                      in_quotes(word), cells / grid.nx + 1));
    }
  }
  if (cells != grid.cells()) {
    file.fail(
        fmt::format("has {} values, and its header promises {}; it is cut short or its header "
                    "is wrong, so fetch or save it again",
                    cells, grid.cells()));
  }
}

}  // namespace

Raster open_gdal_raster(const SourceFile& file, const Setting* variable) {
  const std::shared_ptr<void> dataset =
      open_with_gdal(file, GdalKind::raster, {"GTiff", "AAIGrid"}, "a GeoTIFF or ESRI ASCII grid");
  const int number = chosen_band(dataset.get(), file, variable);
  void* band = GDALGetRasterBand(dataset.get(), number);
  const bool is_tiff =
      std::string_view(GDALGetDriverShortName(GDALGetDatasetDriver(dataset.get()))) == "GTiff";
  const double scale = GDALGetRasterScale(band, nullptr);
  Raster raster{
      .format = is_tiff ? "GeoTIFF" : "ESRI ASCII grid",
      .variable = fmt::format("band{}", number),
      .units = GDALGetRasterUnitType(band),
      .holds_integers = GDALDataTypeIsInteger(GDALGetRasterDataType(band)) != 0 && scale == 1};
  read_geometry(dataset.get(), file, raster);
  if (!is_tiff) check_ascii_cells(file, raster.grid);

  int has_nodata = 0;
  const double code = GDALGetRasterNoDataValue(band, &has_nodata);
  const float nodata = has_nodata != 0 ? static_cast<float>(code) : kMissing;
  raster.read_stored = [dataset, band, file, scale, nodata](int64_t, const CellBox& box) {
    std::vector<float> values(box.nx * box.ny);
    const auto nx = static_cast<int>(box.nx);
    const auto ny = static_cast<int>(box.ny);
    if (GDALRasterIO(band, GF_Read, static_cast<int>(box.column), static_cast<int>(box.row), nx, ny,
                     values.data(), nx, ny, GDT_Float32, 0, 0) != CE_None) {
      file.fail(
          fmt::format("is damaged or cut short ({}); fetch or save it again", last_gdal_error()));
    }
    const double offset = GDALGetRasterOffset(band, nullptr);
    for (float& value : values) {
      const bool is_missing = value == nodata || !(std::abs(value) < 1e30F);
      value = is_missing ? kMissing : static_cast<float>(value * scale + offset);
    }
    return values;
  };
  return raster;
}

#else

Raster open_gdal_raster(const SourceFile& file, const Setting* /*variable*/) {
  file.fail(needs_gdal("reading a GeoTIFF or ESRI ASCII grid", "convert it to NetCDF"));
}

#endif

}  // namespace ombros

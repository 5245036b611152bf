#include <fmt/format.h>

#ifdef OMBROS_WITH_GDAL
#include <gdal.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <iterator>
#include <map>
#include <sstream>

#include "core/tables.hpp"
#include "core/text.hpp"
#include "readers/geo/gdal.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/source/dates.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/source/words.hpp"

namespace ombros {

#ifdef OMBROS_WITH_GDAL

namespace {

using Bands = std::vector<void*>;

std::string band_text(void* band, const char* name) {
  const char* text = GDALGetMetadataItem(band, name, nullptr);
  return text != nullptr ? text : "";
}

/// The band that the key names, else all of them, as steps whose descriptions may give their times.
Bands image_bands(void* dataset, const Setting* key, Raster& raster) {
  Bands bands(GDALGetRasterCount(dataset));
  std::vector<std::string> names(bands.size());
  for (size_t i = 0; i < bands.size(); ++i) {
    bands[i] = GDALGetRasterBand(dataset, static_cast<int>(i) + 1);
    names[i] = fmt::format("band{}", i + 1);
  }
  raster.variable = key != nullptr      ? key->choice(names)
                    : bands.size() == 1 ? "band1"
                                        : "a band a step";
  if (key != nullptr) return {bands[std::stoi(raster.variable.substr(4)) - 1]};
  for (void* band : bands) {
    if (const auto stamp = time_in_name(GDALGetDescription(band)))
      raster.times.stamps.push_back(*stamp);
  }
  if (raster.times.stamps.size() != bands.size() || bands.size() == 1) raster.times.stamps.clear();
  return bands;
}

/// NCEP's APCP01 and APCP06 are one quantity.
std::string grib_element(void* band) {
  const std::string name = band_text(band, "GRIB_ELEMENT");
  return name.starts_with("APCP") ? "APCP" : name;
}

bool is_grib_rain(const std::string& element) {
  return names_rain(element) || is_among(element, "PRATE TPRATE") ||
         element.find("QPE") != std::string::npos;
}

/// The interval of a sum or a mean in GRIB 2, from its product template 4.8 or 4.11.
std::optional<Span> grib_span(void* band, bool& is_sum) {
  const std::string kind = band_text(band, "GRIB_PDS_PDTN");
  std::istringstream text(band_text(band, "GRIB_PDS_TEMPLATE_ASSEMBLED_VALUES"));
  std::vector<int64_t> values{std::istream_iterator<int64_t>(text), {}};
  const size_t at = kind == "8" ? 15 : 18;
  if (!is_among(kind, "8 11") || values.size() < at + 12) return std::nullopt;
  const int64_t* const end =
      &values[at];  // year to second, two counts, process, kind, unit, length
  const Date date{end[0], static_cast<int>(end[1]), static_cast<int>(end[2])};
  const std::map<int64_t, Seconds> units{{0, kMinute},    {1, kHour},      {2, kDay},
                                         {10, 3 * kHour}, {11, 6 * kHour}, {12, 12 * kHour},
                                         {13, 1}};
  if (!is_valid(date) || !units.contains(end[10]) || end[11] < 0) return std::nullopt;
  is_sum = end[8] == 1;
  const Seconds instant = start_of(date) + end[3] * kHour + end[4] * kMinute + end[5];
  return Span{instant - end[11] * units.at(end[10]), instant};
}

/// The messages of one quantity, with its unit and their times.
Bands grib_bands(void* dataset, const SourceFile& file, const Setting* key, Raster& raster) {
  std::map<std::string, Bands> by_element;
  for (int i = 1; i <= GDALGetRasterCount(dataset); ++i)
    by_element[grib_element(GDALGetRasterBand(dataset, i))].push_back(
        GDALGetRasterBand(dataset, i));
  std::vector<std::string> names;
  names.reserve(by_element.size());
  for (const auto& [name, bands] : by_element) names.push_back(name);
  std::vector<std::string> chosen = key != nullptr ? std::vector{key->choice(names)} : names;
  if (chosen.size() > 1) std::erase_if(chosen, std::not_fn(is_grib_rain));
  if (chosen.size() > 1)
    std::erase_if(chosen, [](const std::string& name) { return !is_among(name, "APCP TP"); });
  if (chosen.size() != 1)
    file.fail(
        fmt::format("holds several grids ({}); choose one with `variable`", list_text(names)));
  Bands bands = by_element[chosen[0]];
  raster.variable = chosen[0];
  if (is_grib_rain(chosen[0])) raster.quantity = Quantity::rain;
  raster.units = band_text(bands[0], "GRIB_UNIT");
  std::erase_if(raster.units,
                [](char c) { return std::string_view("[]()").find(c) != std::string_view::npos; });
  raster.is_ecmwf = chosen[0] == "TP" && raster.units == "m";
  bool is_sum = false;
  for (void* band : bands) {
    raster.times.stamps.push_back(
        std::strtoll(band_text(band, "GRIB_VALID_TIME").c_str(), nullptr, 10));
    if (const std::optional<Span> span = grib_span(band, is_sum))
      raster.times.spans.push_back(*span);
  }
  if (raster.times.spans.size() != bands.size()) raster.times.spans.clear();
  // A rate summed over time is a depth, though its unit is listed as the rate's.
  if (is_sum && parse_rain_unit(raster.units).value_or(RainUnit{}).per == 1) raster.units = "mm";
  // MRMS has the length in the name, as in MultiSensor_QPE_01H_Pass2.
  if (const size_t at = chosen[0].find("QPE_"); at != std::string::npos)
    raster.times.interval = parse_duration(folded(chosen[0].substr(at + 4, 3))).value_or(0);
  return bands;
}

/// Leaves tilted rows, and those of a rotated pole, to be straightened.
void find_tilted_rows(const std::array<double, 6>& affine, const SourceFile& file, Raster& raster) {
  const bool is_rotated =
      is_geographic(raster.crs) &&
      text_attribute(raster.crs.cf, "crs_wkt").find("DERIVINGCONVERSION") != std::string::npos;
  if (!is_rotated && affine[2] == 0 && affine[4] == 0) return;
  raster.read_centres = [affine, grid = raster.grid, crs = raster.crs, label = file.label] {
    std::vector<Point> points;
    for (int64_t cell = 0; cell < grid.cells(); ++cell) {
      const auto [row, column] = std::div(cell, grid.nx);
      const Point at{static_cast<double>(column) + 0.5, static_cast<double>(row) + 0.5};
      points.push_back({affine[0] + at.x * affine[1] + at.y * affine[2],
                        affine[3] + at.x * affine[4] + at.y * affine[5]});
    }
    project(points, crs, lon_lat_crs(), label);
    return points;
  };
}

void read_geometry(void* dataset, const SourceFile& file, Raster& raster) {
  std::array<double, 6> affine{};
  if (GDALGetGeoTransform(dataset, affine.data()) != CE_None) {
    file.fail("does not say where its cells lie; save it with its georeferencing");
  }
  const auto [x_edge, dx, x_tilt, y_edge, y_tilt, dy] = affine;
  if (!std::isnormal(dx * dy) || !std::isfinite(x_edge + y_edge + x_tilt + y_tilt)) {
    file.fail("has cells without a size; bring it onto a north-up grid, as `gdalwarp` does");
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
  find_tilted_rows(affine, file, raster);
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

std::vector<float> read_band(void* band, const CellBox& box, const SourceFile& file) {
  std::vector<float> values(box.nx * box.ny);
  const auto nx = static_cast<int>(box.nx);
  const auto ny = static_cast<int>(box.ny);
  if (GDALRasterIO(band, GF_Read, static_cast<int>(box.column), static_cast<int>(box.row), nx, ny,
                   values.data(), nx, ny, GDT_Float32, 0, 0) != CE_None) {
    file.fail(
        fmt::format("is damaged or cut short ({}); fetch or save it again", last_gdal_error()));
  }
  GDALFlushRasterCache(band);  // or GDAL keeps a twentieth of the machine's memory
  int has_nodata = 0;
  const double code = GDALGetRasterNoDataValue(band, &has_nodata);
  const float nodata = has_nodata != 0 ? static_cast<float>(code) : kMissing;
  const double scale = GDALGetRasterScale(band, nullptr);
  const double offset = GDALGetRasterOffset(band, nullptr);
  // MRMS marks gaps with -1 and -3.
  const float lowest = band_text(band, "GRIB_DISCIPLINE").starts_with("209") ? -0.5F : -1e30F;
  for (float& value : values) {
    const bool is_missing = value == nodata || value <= lowest || !(value < 1e30F);
    value = is_missing ? kMissing : static_cast<float>(value * scale + offset);
  }
  return values;
}

}  // namespace

Raster open_gdal_raster(const SourceFile& file, const Setting* variable, bool is_grib) {
  const std::shared_ptr<void> dataset =
      is_grib ? open_with_gdal(file, GdalKind::raster, {"GRIB"}, "GRIB")
              : open_with_gdal(file, GdalKind::raster, {"GTiff", "AAIGrid"},
                               "a GeoTIFF or ESRI ASCII grid");
  if (GDALGetRasterCount(dataset.get()) == 0) file.fail("holds no field; fetch or save it again");
  const bool is_ascii =
      std::string_view(GDALGetDriverShortName(GDALGetDatasetDriver(dataset.get()))) == "AAIGrid";
  Raster raster{.format = is_grib ? "GRIB" : is_ascii ? "ESRI ASCII grid" : "GeoTIFF"};
  const Bands bands = is_grib ? grib_bands(dataset.get(), file, variable, raster)
                              : image_bands(dataset.get(), variable, raster);
  raster.count = std::ssize(bands);
  if (!is_grib) raster.units = GDALGetRasterUnitType(bands[0]);
  raster.holds_integers = GDALDataTypeIsInteger(GDALGetRasterDataType(bands[0])) != 0 &&
                          GDALGetRasterScale(bands[0], nullptr) == 1;
  read_geometry(dataset.get(), file, raster);
  if (is_ascii) check_ascii_cells(file, raster.grid);
  raster.read_stored = [dataset, bands, file](int64_t index, const CellBox& box) {
    return read_band(bands[index], box, file);
  };
  return raster;
}

#else

Raster open_gdal_raster(const SourceFile& file, const Setting* /*variable*/, bool /*is_grib*/) {
  file.fail(needs_gdal("reading GRIB, GeoTIFF or ESRI ASCII", "convert it to NetCDF"));
}

#endif

}  // namespace ombros

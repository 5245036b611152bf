#pragma once

#include "readers/grids/nc_file.hpp"
#include "readers/grids/raster.hpp"

namespace ombros {

// One reader for each format behind open_raster.

[[nodiscard]] Raster open_cf(const std::shared_ptr<NcFile>& file, const Setting* variable,
                             Quantity wanted, const std::string& calendar);
[[nodiscard]] Raster open_odim(const std::shared_ptr<NcFile>& file, const Setting* variable);
[[nodiscard]] Raster open_knmi(const std::shared_ptr<NcFile>& file);
[[nodiscard]] Raster open_radolan(const SourceFile& file);
[[nodiscard]] Raster open_gdal_raster(const SourceFile& file, const Setting* variable,
                                      bool is_grib);

/// Whether a variable lies on a grid of more than one cell.
[[nodiscard]] bool has_cf_grid(const NcFile& file);

/// The times of the variables in a group: from a time coordinate, else from scalar time variables,
/// else from the file's attributes. `calendar` overrides the file's, if it is not empty.
[[nodiscard]] RasterTimes cf_times(const NcFile& file, const NcItem& group,
                                   std::optional<NcItem> time, const std::string& calendar);

/// The input's `calendar`; empty if it is not given.
[[nodiscard]] std::string given_calendar(Source& source);

/// The input's `window` as west, south, east and north, and its `cell`.
[[nodiscard]] std::vector<double> window_edges(const Setting& key);
[[nodiscard]] std::optional<Point> given_cell(Source& source);

}  // namespace ombros

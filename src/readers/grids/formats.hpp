#pragma once

#include "readers/grids/nc_file.hpp"
#include "readers/grids/raster.hpp"

namespace ombros {

// One reader for each format behind open_raster.

[[nodiscard]] Raster open_cf(const std::shared_ptr<NcFile>& file, const Setting* variable,
                             Quantity wanted);
[[nodiscard]] Raster open_odim(const std::shared_ptr<NcFile>& file, const Setting* variable);
[[nodiscard]] Raster open_gdal_raster(const SourceFile& file, const Setting* variable);

/// The times of a CF variable: from its time coordinate (`coordinate` is -1 for none), else from
/// scalar time variables, else from the file's attributes.
[[nodiscard]] RasterTimes cf_times(const NcFile& file, int coordinate);

}  // namespace ombros

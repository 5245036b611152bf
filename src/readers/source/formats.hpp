#pragma once

#include <string_view>

#include "readers/source/source.hpp"

namespace ombros {

/// The formats other than tables, as the first kHeadBytes of a file show them.
enum class Format { other, netcdf, gdal_raster, grib, radolan };

inline constexpr size_t kHeadBytes = 1024;

/// HDF5 counts as NetCDF, whose library reads it.
[[nodiscard]] Format format_of(std::string_view head);

/// Refuses a file of a known format that ombros does not read, and says how to convert it.
void refuse_unread_format(std::string_view head, const SourceFile& file);

}  // namespace ombros

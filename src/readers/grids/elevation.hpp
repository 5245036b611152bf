#pragma once

#include "readers/grids/raster.hpp"

namespace ombros {

/// Opens the one field of an elevation file; no cell is read yet.
[[nodiscard]] Raster open_elevation(Source& source, const Crs& fallback);

/// Heights in metres in the projection `crs`: on `target` if there is one, else on the file's own
/// cells or on new ones of about their size. A cell takes the mean of finer ones and is
/// interpolated between coarser ones.
[[nodiscard]] Field read_elevation(const Raster& raster, Source& source, const Crs& crs,
                                   const std::optional<Grid>& target);

}  // namespace ombros

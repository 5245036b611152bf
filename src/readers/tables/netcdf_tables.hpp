#pragma once

// NetCDF without a grid: series at stations as CF and OpenSense lay them out, and tables of
// weather, stations or numbers.

#include "readers/tables/records.hpp"
#include "readers/tables/text.hpp"

namespace ombros {

/// Whether a NetCDF file has a series in time that its name or unit shows to be rain.
[[nodiscard]] bool has_rain_series(const SourceFile& file);

/// The input's `variable`, else the one series of rain, as a record for each station of its
/// `gauge`.
[[nodiscard]] std::vector<Record> read_netcdf_gauges(const SourceFile& file, Source& source);

/// The variables along one dimension as the columns of a table: along time if `is_dated` and it
/// has some, else along the dimension that most variables have.
[[nodiscard]] TableText netcdf_as_text(const SourceFile& file, Source& source, bool is_dated);

/// The one cell of a grid that the input's `cell` or `window` picks.
[[nodiscard]] SeriesTable read_cell_as_gauge(Source& source);

}  // namespace ombros

#pragma once

#include "core/tables.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// The rain gauges in all files of an input, in mm per step.
[[nodiscard]] SeriesTable read_gauges(Source& source);

/// The same as a table for each length of step, the finest first.
[[nodiscard]] std::vector<SeriesTable> read_gauges_by_step(Source& source);

/// Weather or covariates as they are written; a column of words gets labels.
[[nodiscard]] SeriesTable read_series(Source& source);

/// Daily weather. The columns of schema/weather are known by their usual names, and come in its
/// names and units; others are carried as they are.
[[nodiscard]] SeriesTable read_weather(Source& source);

/// Makes days of weather at a shorter step, each column by its rule.
[[nodiscard]] SeriesTable as_days(SeriesTable weather, Source& source);

/// Stations with x and y, or longitude and latitude, or both, as the file gives them.
[[nodiscard]] Stations read_stations(Source& source, bool with_rain);

[[nodiscard]] NumberTable read_numbers(Source& source);

enum class TableKind { gauges, series, stations, station_totals, numbers };

/// What a table most likely holds, by its columns.
[[nodiscard]] TableKind guess_table_kind(Source& source);

}  // namespace ombros

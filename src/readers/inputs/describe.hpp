#pragma once

#include "core/grid_stack.hpp"
#include "readers/inputs/inputs.hpp"
#include "readers/inputs/summary.hpp"
#include "readers/source/source.hpp"

namespace ombros {

// What `info` and `check` say of each kind of input. The readers' notes come first.

[[nodiscard]] Description describe_gauges(const SeriesTable& table,
                                          const std::vector<Summary>& summaries,
                                          const Source& source);
[[nodiscard]] Description describe_series(const SeriesTable& table, const Source& source);
[[nodiscard]] Description describe_stations(const Stations& stations, const Crs& crs,
                                            const Source& source);
[[nodiscard]] Description describe_numbers(const NumberTable& table, const Source& source);
[[nodiscard]] Description describe_catchments(const Catchments& catchments, const Crs& crs,
                                              const Source& source);
[[nodiscard]] Description describe_field(const Field& field, const Crs& crs, const Source& source);

/// With `as_rate`, values are given in mm/h.
[[nodiscard]] Description describe_stack(const GridStack& stack, const StackSummary& summary,
                                         const Crs& crs, bool as_rate, const Source& source);

}  // namespace ombros

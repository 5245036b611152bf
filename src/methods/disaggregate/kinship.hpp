#pragma once

// How the fine gauges relate to those of the rain. `coarse` is the record behind the rain, or has
// no columns if there is none.

#include "methods/disaggregate/donors.hpp"
#include "methods/disaggregate/plan.hpp"

namespace ombros::disaggregate {

/// For each fine gauge, the gauge of the rain that it is, or FineGauges::kBorrowed. A network's are
/// told by name. A lone gauge is often called just "rain", so it is told by its daily totals.
[[nodiscard]] std::vector<int32_t> own_gauges(const Stations& gauges, const SeriesTable& coarse,
                                              const SeriesTable& fine);

/// Distances come from the coarse record, or from positions for gauges that it lacks. Fine gauges
/// sit at their own gauges, and borrowed ones are dealt over the others.
[[nodiscard]] GaugeLinks link_gauges(const Stations& gauges, const SeriesTable& coarse,
                                     std::vector<int32_t> own, Point metres_per_unit);

/// How the climate of a borrowed record differs, if by more than chance and a neighbour's would.
[[nodiscard]] std::vector<std::string> climate_differences(const SeriesTable& coarse,
                                                           const SeriesTable& fine);

}  // namespace ombros::disaggregate

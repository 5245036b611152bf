#pragma once

// Gauges that disagree with the others too much to be believed. The readers warn of them for every
// input; a method that would be misled by one leaves it out.

#include <cstddef>
#include <vector>

#include "core/tables.hpp"

namespace ombros {

/// Whether a gauge caught almost nothing (15 % or less) of a clear rain that fell around it.
[[nodiscard]] bool looks_dead(double own_mm, double around_mm);

/// A gauge that is far from what the others have.
struct OddGauge {
  size_t gauge = 0;
  double own_mm = 0;
  double usual_mm = 0;    ///< the median of the others
  TimeAxis::Slice steps;  ///< in a table in time
};

/// The spells in which a gauge looks dead, by gauge and then in time. In a record of a month or
/// less, that may be all of it. Any other spell must miss 10 mm, and three times what the worst
/// spell of a typical gauge of the same table misses, which is how far showers part its gauges.
/// One of over a month may catch a tenth as much as a shorter one. It takes three gauges.
[[nodiscard]] std::vector<OddGauge> dead_spells(const SeriesTable& rain);

/// The stations whose `rain_mm` looks dead beside the median of their five nearest neighbours, each
/// of which has 5 mm or more and three times as much.
[[nodiscard]] std::vector<OddGauge> dead_totals(const Stations& stations);

/// The stations whose `rain_mm` is over 50 mm more than five times that of any of those neighbours
/// but one.
[[nodiscard]] std::vector<OddGauge> wild_totals(const Stations& stations);

}  // namespace ombros

#pragma once

// The extremes of all simulated years, pooled over the members.

#include <string>
#include <vector>

#include "report/levels/choices.hpp"
#include "report/sources/reference.hpp"
#include "statistics/annual_extremes.hpp"

namespace ombros::report {

/// A series that gets levels: one site, or the mean over all places.
struct LevelSite {
  static constexpr int64_t kAllPlaces = -1;

  std::string name;
  int64_t place = kAllPlaces;
  bool is_areal = false;

  [[nodiscard]] const char* kind() const { return is_areal ? "areal" : "point"; }
};

/// The store's stations; on a grid, the cells of the gauges, or else the middle one. The mean over
/// all places comes last, unless they are catchments.
[[nodiscard]] std::vector<LevelSite> level_sites(const ReportInput& input);

/// Hands one member to `visit` in pieces, as (time, site). Values that it was given are NaN.
void stream_sites(const ReportInput& input, int64_t member, const std::vector<LevelSite>& sites,
                  const Ensemble::Visitor& visit);

/// The wettest or the driest totals over one duration.
struct LevelRow {
  Duration duration;
  AnnualExtremes::Kind kind = AnnualExtremes::Kind::maxima;

  [[nodiscard]] bool is_drought() const { return kind == AnnualExtremes::Kind::minima; }
  /// Long windows often straddle New Year, so that one event would be the extreme of two years.
  [[nodiscard]] bool uses_events() const { return is_drought() || duration.length > 31 * kDay; }
};

/// The rows that the choices, or the defaults, ask of rain at this step.
/// A duration that is no whole number of steps is an InputError.
[[nodiscard]] std::vector<LevelRow> level_rows(const LevelChoices& choices, Seconds step);

/// Of one row at one site.
struct ExtremeSample {
  std::vector<float> yearly_mm;  ///< each year's extreme, in time order, member after member
  std::vector<float> events_mm;  ///< the independent events, if the row uses them
  double event_years = 0;        ///< in which they were sought
};

struct Pool {
  double coverage = 0;                 ///< the share of a year that is simulated
  std::vector<ExtremeSample> samples;  ///< by row
};

/// A pool for each site, from sums that slide by `step`, a multiple of the ensemble's. Events need
/// members that cover whole years and are three times as long as the duration.
[[nodiscard]] std::vector<Pool> pool_extremes(const ReportInput& input,
                                              const std::vector<LevelSite>& sites,
                                              const std::vector<LevelRow>& rows, Seconds step);

}  // namespace ombros::report

#pragma once

#include <vector>

#include "report/levels/bands.hpp"
#include "report/levels/record_maxima.hpp"

namespace ombros::report {

/// The return levels and the drought levels of an ensemble.
struct LevelSet {
  /// From sums that slide by `step`, a multiple of the ensemble's.
  LevelSet(const ReportInput& input, const RecordMaxima& records, std::vector<LevelSite> at,
           const LevelChoices& choices, Seconds step);

  [[nodiscard]] std::span<const Level> of(size_t site, size_t row) const {
    return levels[site * rows.size() + row];
  }

  std::vector<LevelSite> sites;
  std::vector<LevelRow> rows;
  std::vector<double> periods;
  std::vector<std::vector<Level>> levels;  ///< (site, row), by period
  int64_t simulated_years = 0;
  double coverage = 0;  ///< the share of a year that is simulated
};

/// The longest return period that an ensemble can speak for. Members that cannot pass the record's
/// wettest step end at its length, and so do the droughts of versions of rain that fell.
[[nodiscard]] double longest_period(const ReportInput& input, bool of_droughts);

/// Whether an ensemble's years have return periods at all.
[[nodiscard]] bool has_levels(const ReportInput& input);

}  // namespace ombros::report

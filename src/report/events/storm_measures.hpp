#pragma once

#include <vector>

#include "report/rating/statistic.hpp"
#include "report/series/gauge_pairs.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// Measures one storm at a dense network, as Benoit et al. (2018) validate theirs.
class StormMeasures {
 public:
  StormMeasures(const Reference& observed, const Places& places);

  /// The histogram, the dry drift and the temporal variogram, over all the series.
  [[nodiscard]] Measures in_time(const SiteSeries& depths_mm) const;
  /// The correlation between the sites, east to west and north to south.
  [[nodiscard]] Measures in_space(const SiteSeries& depths_mm) const;

 private:
  [[nodiscard]] Measure histogram(const SiteSeries& depths_mm) const;
  [[nodiscard]] Measure dry_drift(const SiteSeries& depths_mm) const;
  [[nodiscard]] Measure variogram(const SiteSeries& depths_mm) const;
  [[nodiscard]] Abscissa minutes(std::string quantity, const std::vector<int64_t>& steps) const;

  TimeAxis time_;
  double steps_an_hour_;
  /// Between the classes of the histogram. Below the first, half of the least rain that a gauge
  /// recorded, a step is dry.
  std::vector<double> edges_mm_h_;
  GaugePairs east_west_;
  GaugePairs north_south_;
};

}  // namespace ombros::report

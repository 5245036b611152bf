#pragma once

#include <optional>
#include <vector>

#include "report/levels/pools.hpp"

namespace ombros::report {

/// The years of real weather behind an ensemble; for versions of rain that fell, no more than they
/// cover. 0 for a model that was given.
[[nodiscard]] double record_years_of(const ReportInput& input);

/// What the records from which the model was learnt say at the sites that get levels.
class RecordMaxima {
 public:
  explicit RecordMaxima(const ReportInput& input);

  /// The years of observations behind a level: the record's, or fewer where the site's own gauge
  /// has fewer, or where the duration is known only from a shorter, finer record.
  [[nodiscard]] double years_behind(const LevelSite& site, const Duration& duration) const;

  struct Maxima {
    std::vector<double> depths_mm;  ///< rising; empty if no gauge stands there with such a step
    Seconds step = 0;               ///< by which its sums slide
  };
  [[nodiscard]] Maxima at(const LevelSite& site, const Duration& duration) const;

 private:
  struct Gauge {
    std::optional<int64_t> place;  ///< none if nothing was simulated there
    std::vector<float> depths_mm;
    int64_t years = 0;  ///< 0 if it was withheld
  };
  struct Record {
    TimeAxis time;
    std::vector<Gauge> gauges;

    [[nodiscard]] const Gauge* at(const LevelSite& site) const;
    /// Of the site's gauge, or else of the longest.
    [[nodiscard]] int64_t years_at(const LevelSite& site) const;
  };

  void add(const ReportInput& input, const std::string& prefix);

  double record_years_;
  std::vector<Record> records_;  ///< the main one first
};

}  // namespace ombros::report

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/tables.hpp"
#include "core/time_axis.hpp"

namespace ombros {

/// Gringorten's plotting position F = (rank - 0.44) / (count + 0.12), where the smallest of
/// `count` annual maxima has rank 1.
[[nodiscard]] double plotting_position(int64_t rank, int64_t count);
/// The abscissa of Gumbel paper, -ln(-ln F).
[[nodiscard]] double gumbel_variate(double probability);
/// The annual maximum that is passed once in `years` on average, at F = 1 - 1 / years: linear on
/// Gumbel paper between the plotting positions of the rising `maxima`, and NaN beyond them.
[[nodiscard]] double return_level(std::span<const double> maxima, double years);

/// The largest or smallest sliding sum of each year, at several sites and for several window
/// lengths, from series that arrive piece by piece. A window belongs to the year in which its last
/// step starts. One that holds a missing value or spans a jump of the time axis does not count.
/// Memory is 8 to 16 bytes a site for each step of the longest window, beside the results.
class AnnualExtremes {
 public:
  enum class Kind { maxima, minima };

  struct Extreme {
    float depth_mm = kMissing;  ///< NaN if the year has no whole window
    float coverage = 0;         ///< the share of the whole year's steps that have a value
    Seconds end = 0;            ///< of the window; of the earliest, where several tie
  };

  /// `time` has a step above 0. Years start on the first day of `first_month`, and are named
  /// after the calendar year in which they start.
  AnnualExtremes(TimeAxis time, int64_t sites, std::vector<int64_t> window_steps,
                 Kind kind = Kind::maxima, int first_month = 1);

  /// The next whole steps, as (time, site).
  void add(std::span<const float> depths_mm);

  /// The years reached so far, rising.
  [[nodiscard]] const std::vector<int64_t>& years() const { return years_; }
  /// By the indices of the year, the site and the window length.
  [[nodiscard]] Extreme at(size_t year, int64_t site, size_t window) const;
  /// One depth a year; NaN for a year with less than this coverage.
  [[nodiscard]] std::vector<double> depths_mm(int64_t site, size_t window,
                                              double least_coverage) const;

 private:
  struct Best {
    double signed_sum;  ///< negated for minima
    int64_t last_step;
  };

  /// Opens a year where the next step starts one, and counts the steps, up to `most`, that follow
  /// one another within the year.
  int64_t next_stretch(int64_t most);
  void add_stretch(const float* depths_mm, int64_t steps, auto sites);
  [[nodiscard]] Seconds start_of_year(int64_t year) const;

  TimeAxis time_;
  int64_t sites_;
  std::vector<int64_t> windows_;
  double sign_;
  int first_month_;
  int64_t ring_size_;
  int64_t next_step_ = 0;
  std::vector<double> totals_;       ///< (ring, site): the signed sum of all before a step
  std::vector<int64_t> known_from_;  ///< (site): the first step after the last gap
  std::vector<int64_t> years_;
  std::vector<int64_t> steps_in_year_;
  std::vector<int64_t> gaps_;  ///< (year, site)
  std::vector<Best> best_;     ///< (year, window, site)
};

}  // namespace ombros

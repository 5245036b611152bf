#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "statistics/annual_extremes.hpp"

namespace ombros {

/// The storms or the droughts of one series, which arrives piece by piece.
///
/// An event is a window that is wetter (or drier) than every window that overlaps it or comes
/// within `gap_steps` of it; of equal ones, the earliest. So no rain counts in two events, and the
/// flank of a storm or a drought is not another. A missing value cuts the series in two.
/// Memory is 24 to 48 bytes for each step of the window, beside the events.
class IndependentEvents {
 public:
  using Kind = AnnualExtremes::Kind;

  struct Event {
    int64_t first_step = 0;  ///< counted over all the steps that were added
    float depth_mm = 0;
  };

  IndependentEvents(int64_t window_steps, Kind kind, int64_t gap_steps = 0);

  void add(float depth_mm);
  void add(std::span<const float> depths_mm);
  /// Call it at the end of the series, and where its time jumps.
  void cut();

  /// The events since the last call, in time order. The last ones come only after `cut`.
  [[nodiscard]] std::vector<Event> take();
  /// How many whole windows there were: the length of the series that return periods refer to.
  [[nodiscard]] int64_t windows() const { return windows_; }

 private:
  [[nodiscard]] double signed_sum_from(int64_t first_step) const;
  void settle_candidate();

  int64_t window_;
  int64_t reach_;  ///< rival windows start at most this many steps apart
  double sign_;
  std::vector<double> totals_;  ///< a ring: the signed sum of all before a step
  int64_t next_step_ = 0;
  int64_t known_from_ = 0;
  int64_t windows_ = 0;
  int64_t candidate_ = -1;  ///< the first step of the best window that no later one has beaten
  double candidate_sum_ = 0;
  std::vector<Event> events_;
};

/// How often a year the event of a rank is reached, where the most extreme of `years` years has
/// rank 1: Gringorten's (rank - 0.44) / (years + 0.12). Its inverse is the return period of a
/// drought: the mean time between two that are at least as dry.
[[nodiscard]] double event_rate(double rank, double years);
/// The inverse of event_rate.
[[nodiscard]] double event_rank(double rate, double years);

/// The rate of the storms whose depth is the annual maximum's return level for `years`, by
/// Langbein's relation: rate = -ln(1 - 1 / years).
[[nodiscard]] double storm_rate(double years);
/// The inverse of storm_rate.
[[nodiscard]] double storm_return_period(double rate);

/// The depth that is reached at a rate: linear between the `depths_mm` of all events, the most
/// extreme first, and NaN beyond them.
[[nodiscard]] double event_level(std::span<const double> depths_mm, double years, double rate);

}  // namespace ombros

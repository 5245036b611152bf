#pragma once

#include "core/catchment.hpp"
#include "core/time_axis.hpp"

namespace ombros::exports {

/// How temperature and evaporation follow the sun through one day. With the hour angle h, which is
/// 0 at solar noon and grows by 2 pi a day,
///     temperature = mean + amplitude cos(h - pi / 4),   warmest at 15:00 solar time,
///     evaporation is in proportion to max(0, sin lat sin decl + cos lat cos decl cos h),
/// the height of the sun (FAO-56, eqs 24, 25 and 28). Both are integrated over a step, so any 24
/// hours keep the day's mean temperature and its evaporation.
class DailyCycle {
 public:
  /// `lon_lat` is in degrees.
  DailyCycle(const Point& lon_lat, Seconds day_start);

  /// The mean of the cosine over a part of the day: from -1 to 1.
  [[nodiscard]] double warmth(const Span& part) const;
  /// The share of the day's evaporation. A day without sun spreads it evenly.
  [[nodiscard]] double evaporation_share(const Span& part) const;

 private:
  [[nodiscard]] double hour_angle(Seconds instant) const;
  /// The integral of the sun's height up to an hour angle.
  [[nodiscard]] double sunshine_until(double angle) const;

  Seconds midnight_;
  double lon_rad_;
  double sines_;    ///< sin lat sin decl
  double cosines_;  ///< cos lat cos decl
  double sunset_rad_;
  double sunshine_;  ///< of a whole day
};

}  // namespace ombros::exports

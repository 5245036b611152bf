#include "export/daily_cycle.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numbers>

namespace ombros::exports {

using std::numbers::pi;

DailyCycle::DailyCycle(const Point& lon_lat, Seconds day_start)
    : midnight_(floor_div(day_start, kDay) * kDay), lon_rad_(lon_lat.x * pi / 180) {
  const int64_t day_of_year = (midnight_ - start_of({date_of(midnight_).year, 1, 1})) / kDay + 1;
  const double declination =
      0.409 * std::sin(2 * pi * static_cast<double>(day_of_year) / 365 - 1.39);
  sines_ = std::sin(lon_lat.y * pi / 180) * std::sin(declination);
  cosines_ = std::cos(lon_lat.y * pi / 180) * std::cos(declination);
  sunset_rad_ = std::acos(std::clamp(-sines_ / cosines_, -1.0, 1.0));
  sunshine_ = 2 * (sines_ * sunset_rad_ + cosines_ * std::sin(sunset_rad_));
}

double DailyCycle::hour_angle(Seconds instant) const {
  return 2 * pi * static_cast<double>(instant - midnight_) / kDay - pi + lon_rad_;
}

double DailyCycle::warmth(const Span& part) const {
  assert(part.start < part.end);
  const double from = hour_angle(part.start) - pi / 4;
  const double to = hour_angle(part.end) - pi / 4;
  return (std::sin(to) - std::sin(from)) / (to - from);
}

double DailyCycle::sunshine_until(double angle) const {
  const double days = std::round(angle / (2 * pi));
  const double lit = std::clamp(angle - 2 * pi * days, -sunset_rad_, sunset_rad_);
  return days * sunshine_ + sines_ * lit + cosines_ * std::sin(lit);
}

double DailyCycle::evaporation_share(const Span& part) const {
  if (sunshine_ < 1e-6) return static_cast<double>(part.end - part.start) / kDay;
  const double share =
      (sunshine_until(hour_angle(part.end)) - sunshine_until(hour_angle(part.start))) / sunshine_;
  return share < 1e-9 ? 0 : share;  // rounding, at night
}

}  // namespace ombros::exports

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/time_axis.hpp"

namespace ombros {

/// The numbers of a CF time coordinate as instants of the real calendar. The days of a 365-day
/// year keep their dates; those of a 360-day year are spread evenly over the real year.
class CfClock {
 public:
  /// From "hours since 1970-01-01 00:00" and a calendar's name; nothing if either is unknown.
  [[nodiscard]] static std::optional<CfClock> parse(std::string_view units,
                                                    std::string_view calendar);

  /// Nothing for a number that is no time of the years 1 to 999,999.
  [[nodiscard]] std::optional<Seconds> instant(double value) const;
  [[nodiscard]] bool is_real_calendar() const { return days_a_year_ == 0; }
  [[nodiscard]] double unit_seconds() const { return unit_seconds_; }

 private:
  double unit_seconds_ = 1;
  Seconds origin_ = 0;   ///< an instant, or the seconds since the year 0 of a model's calendar
  int days_a_year_ = 0;  ///< 360 or 365; 0 for the real calendar
};

}  // namespace ombros

#pragma once

// `inputs.idf`: an official table of design depths.

#include <span>
#include <vector>

#include "core/tables.hpp"

namespace ombros {

/// The columns of an input of the kind `design_depths`; the duration is in seconds.
inline constexpr const char* kDesignDuration = "duration";
inline constexpr const char* kDesignYears = "years";
inline constexpr const char* kDesignDepth = "depth_mm";

struct DesignDepth {
  Seconds duration = 0;
  double years = 0;  ///< the return period
  double depth_mm = 0;
  bool operator==(const DesignDepth&) const = default;
};

/// Rising by duration, and then by return period.
struct DesignTable {
  std::vector<DesignDepth> rows;

  [[nodiscard]] static DesignTable of(const NumberTable& columns);

  /// Each once, rising.
  [[nodiscard]] std::vector<Seconds> durations() const;
  /// Whether its return periods are mean times between storms, not between years with a storm.
  /// Only then can one be a year or less.
  [[nodiscard]] bool counts_storms() const;
  /// The depth of a row's return period under a Gumbel distribution that is fitted to annual
  /// maxima by L-moments. NaN maxima are left out, and fewer than three give NaN.
  [[nodiscard]] double gumbel_depth_mm(const DesignDepth& row,
                                       std::span<const double> maxima_mm) const;
};

}  // namespace ombros

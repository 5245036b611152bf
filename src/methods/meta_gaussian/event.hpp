#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "core/catchment.hpp"

namespace ombros::meta_gaussian {

/// What some gauges read in consecutive steps.
struct Event {
  std::vector<Point> gauges_m;
  double step_s = 60;
  std::vector<double> rates_mm_h;  ///< (step, gauge); NaN where missing

  [[nodiscard]] int64_t gauges() const { return std::ssize(gauges_m); }
  [[nodiscard]] int64_t size() const { return std::ssize(rates_mm_h); }
  [[nodiscard]] int64_t steps() const { return gauges_m.empty() ? 0 : size() / gauges(); }
  [[nodiscard]] bool is_wet(int64_t index) const { return rates_mm_h[index] > 0; }
  [[nodiscard]] bool is_missing(int64_t index) const { return std::isnan(rates_mm_h[index]); }

  [[nodiscard]] int64_t wet_count() const;
  [[nodiscard]] int64_t known_count() const;
  [[nodiscard]] double dry_share() const;
  /// The mean of rate^power over the known values.
  [[nodiscard]] double mean_rate_mm_h(double power = 1) const;

  /// The largest distance between two gauges.
  [[nodiscard]] double extent_m() const;
  /// How many places have a gauge; those within some metres of each other share one.
  [[nodiscard]] int64_t places() const;
  /// Whether two gauges at one place saw enough rain together to measure the noise.
  [[nodiscard]] bool has_twins() const;
};

}  // namespace ombros::meta_gaussian

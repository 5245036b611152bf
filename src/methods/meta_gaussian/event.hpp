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
  /// By gauge, the rate that one tip in a step stands for; 0 where the readings are taken as exact.
  /// It may be empty if all are.
  std::vector<double> tips_mm_h;
  /// Lighter rain is taken never to reach a bucket. It is at most a tenth of a tip.
  double trace_mm_h = 0;

  [[nodiscard]] int64_t gauges() const { return std::ssize(gauges_m); }
  [[nodiscard]] int64_t size() const { return std::ssize(rates_mm_h); }
  [[nodiscard]] int64_t steps() const { return gauges_m.empty() ? 0 : size() / gauges(); }
  [[nodiscard]] bool is_wet(int64_t index) const { return rates_mm_h[index] > 0; }
  [[nodiscard]] bool is_missing(int64_t index) const { return std::isnan(rates_mm_h[index]); }
  [[nodiscard]] bool is_bucket(int64_t gauge) const {
    return !tips_mm_h.empty() && tips_mm_h[gauge] > 0;
  }
  /// Whether the reading fixes its latent value.
  [[nodiscard]] bool is_exact(int64_t index) const {
    return is_wet(index) && !is_bucket(index % gauges());
  }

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

[[nodiscard]] inline double distance_m(const Point& a, const Point& b) {
  return std::hypot(a.x - b.x, a.y - b.y);
}
/// Whether two gauges stand within some metres of each other.
[[nodiscard]] inline bool share_a_place(const Point& a, const Point& b) {
  return distance_m(a, b) < 5;
}
/// The indices of at most `count` gauges, the nearest to a point first.
[[nodiscard]] std::vector<int64_t> nearest_gauges(const Event& event, const Point& point,
                                                  int64_t count);

}  // namespace ombros::meta_gaussian

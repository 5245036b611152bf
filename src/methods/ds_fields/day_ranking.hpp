#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/direct_sampling/series_training.hpp"
#include "methods/ds_fields/weather.hpp"

namespace ombros::ds_fields {

/// Draws many training days for one day whose weather is given, each as a scan of the series
/// sampler would. The pattern is the same for all draws, so the candidates are scored only once.
/// A scan of a share F misses each of the best with the chance 1 - F: its pick has a geometric
/// rank, and is uniform among candidates of equal score, as all that pass the thresholds are.
class DayRanking {
 public:
  explicit DayRanking(const direct_sampling::SeriesSetup& setup);

  /// `given` is in the order of the setup's variables, and `allowed` is by training day, of which
  /// it allows one at least. Returns `count` training days, as indices.
  [[nodiscard]] std::vector<int32_t> draw(std::span<const DailySeries> given, int64_t day,
                                          const std::vector<bool>& allowed, int count,
                                          Random& random) const;

 private:
  struct Scored {
    uint16_t score;
    int32_t day;
    auto operator<=>(const Scored&) const = default;
  };
  /// The allowed days whose patterns, cut at `radius`, touch no gap; -1 leaves only the season.
  [[nodiscard]] std::vector<Scored> score(std::span<const DailySeries> given, int64_t day,
                                          int radius, const std::vector<bool>& allowed) const;

  direct_sampling::SeriesTraining training_;
  double scan_fraction_;
  int longest_radius_ = 0;
  std::vector<uint16_t> keys_;  ///< all zero: the order of the scan plays no part in a score
  std::vector<int32_t> days_;   ///< by candidate
};

}  // namespace ombros::ds_fields

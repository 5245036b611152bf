#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/ds_fields/weather/weather.hpp"
#include "methods/shared/direct_sampling/series_sampler.hpp"

namespace ombros::ds_fields {

/// Draws many training days for one day whose weather is given, each as a scan of the series
/// sampler would. The pattern is the same for all draws, so the candidates are scored only once.
/// A scan of a share F misses each of the best with the chance 1 - F: its pick has a geometric
/// rank, and is uniform among candidates of equal score, as all that pass the thresholds are.
class DayRanking {
 public:
  explicit DayRanking(const direct_sampling::SeriesSetup& setup);

  /// Returns `count` of the `candidates`, which are indices of training days and not none.
  /// `given` is in the order of the setup's variables; those that it lacks at its end do not count.
  [[nodiscard]] std::vector<int32_t> draw(std::span<const Daily> given, int64_t day,
                                          std::span<const int32_t> candidates, int count,
                                          Random& random) const;

 private:
  struct Track {
    Neighbourhood neighbourhood;
    bool categorical = false;
    float range = 1;
    std::vector<float> values;  ///< with `radius` gaps before and after the training days
  };
  struct Scored {
    float score;
    int32_t day;
  };

  void add_track(const direct_sampling::SeriesVariable& variable);
  /// Raises the scores to one variable's distance / threshold, or to NaN at a gap.
  static void raise(std::vector<Scored>& scored, const Track& track, const Daily& given,
                    int64_t day, int radius);
  /// The candidates whose patterns, cut at `radius`, touch no gap; -1 leaves only the season.
  [[nodiscard]] std::vector<Scored> score(std::span<const Daily> given, int64_t day, int radius,
                                          std::span<const int32_t> candidates) const;

  std::vector<Track> tracks_;  ///< the setup's variables, then the two waves of the season
  double scan_fraction_;
  int longest_radius_ = 0;
};

}  // namespace ombros::ds_fields

#pragma once

#include <vector>

#include "methods/shared/direct_sampling/quantiser.hpp"
#include "methods/shared/direct_sampling/series_kernel.hpp"
#include "methods/shared/direct_sampling/series_sampler.hpp"

namespace ombros::direct_sampling {

/// A training record laid out for the scan: a row for each day of the year, holding that day of
/// every year. Candidate c = row * years + year. The days that the season allows are then one
/// short run of candidates, and their neighbours at a lag are the same run `lag` rows further on.
class SeriesTraining {
 public:
  struct Plane {
    Neighbourhood neighbourhood;
    bool categorical = false;
    bool copied = false;
    Quantiser quantiser;
    /// With `radius` more rows before the year, and a patch more than that after it.
    std::vector<int16_t> rows;
    std::vector<Pattern> scalings;  ///< by the number of neighbours found
  };

  /// The planes are the setup's variables, then the two waves of the season.
  explicit SeriesTraining(const SeriesSetup& setup);

  [[nodiscard]] const std::vector<Plane>& planes() const { return planes_; }
  [[nodiscard]] int64_t years() const { return years_; }
  /// Indexed by candidate. The code `lag` days from a candidate lies lag * years() further on.
  [[nodiscard]] const int16_t* codes(const Plane& plane) const {
    return plane.rows.data() + plane.neighbourhood.radius * years_;
  }
  [[nodiscard]] int32_t day_of(int64_t candidate) const {
    return year_starts_[candidate % years_] + static_cast<int32_t>(candidate / years_);
  }
  [[nodiscard]] int64_t candidate_of(int32_t day) const;
  [[nodiscard]] int patch_days() const { return patch_days_; }

  [[nodiscard]] int64_t slots() const { return std::ssize(delays_); }  ///< in whole batches
  [[nodiscard]] const std::vector<uint16_t>& delays() const { return delays_; }
  [[nodiscard]] uint16_t share() const { return share_; }
  [[nodiscard]] uint16_t acceptable() const { return acceptable_; }

  /// The batches from `first` up to `end`. They wrap round the year, so either may lie outside it.
  struct Batches {
    int64_t first = 0;
    int64_t end = 0;
  };
  /// Holds every candidate whose season alone does not score above `score` on a day of this phase.
  [[nodiscard]] Batches season_batches(double phase, double score) const;

 private:
  void add_plane(const SeriesVariable& variable, const Quantiser& quantiser,
                 double least_threshold);

  int64_t days_;
  int patch_days_;
  int64_t years_ = 0;
  std::vector<int32_t> year_starts_;  ///< the index of each year's first day, and of the next
  std::vector<Plane> planes_;
  std::vector<uint16_t> delays_;
  uint16_t share_;
  uint16_t acceptable_ = 0;
  double season_days_per_score_ = 0;
};

}  // namespace ombros::direct_sampling

#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <optional>

#include "methods/ds_fields/archive.hpp"
#include "methods/ds_fields/weather/day_ranking.hpp"
#include "methods/shared/direct_sampling/series_sampler.hpp"

namespace ombros::ds_fields {

/// The training images of one day.
struct ChosenImages {
  std::vector<int64_t> steps;  ///< of the archive, in random order; repeats count as weight
  int weather_type = -1;
};

/// `count` different training images, or all if there are no more.
[[nodiscard]] ChosenImages choose_stationary(const Archive& archive, int count, Random& random);

/// Step 1 of Oriani et al. (2017): the images of a day, by its season, weather and weather type.
/// What the scenario lacks is simulated first, once for each realization. Thread-safe.
class ImageChoice {
 public:
  /// The weather is simulated in independent stretches of this many days, of which few are kept.
  static constexpr int64_t kStretchDays = 4096;

  /// The archive outlives this object. The weather type's record is filled in.
  ImageChoice(const Experiment& experiment, const Options& options, const Archive& archive,
              Weather weather, const Days& period, Warnings& warnings);

  /// A day of a dry type gets one image, by season and type alone, unless the caller `wants_all`.
  [[nodiscard]] ChosenImages choose(int64_t realization, int64_t day, bool wants_all,
                                    Random& random, Context& context) const;

 private:
  struct Stretch {
    int64_t realization = 0;
    int64_t index = 0;
    std::mutex mutex;
    std::vector<Daily> weather;  ///< empty until it is simulated
  };

  void index_days(float dry_mm);
  void drop_unseen_types(Warnings& warnings);
  [[nodiscard]] direct_sampling::SeriesSetup series_setup(const Options& options) const;
  [[nodiscard]] std::vector<Daily> simulate(int64_t realization, int64_t index,
                                            Context& context) const;
  [[nodiscard]] std::shared_ptr<const Stretch> stretch(int64_t realization, int64_t index,
                                                       Context& context) const;

  uint64_t seed_;
  int images_;
  const Archive& archive_;
  Weather weather_;
  Days training_;
  Days period_;
  std::vector<int64_t> steps_;                      ///< by training day; -1 where it has no image
  std::vector<std::vector<int32_t>> days_of_type_;  ///< those that have an image
  std::vector<bool> is_dry_type_;                   ///< all its images are dry
  std::optional<direct_sampling::SeriesSampler> sampler_;  ///< unless the scenario is complete
  std::optional<DayRanking> ranking_;
  mutable std::mutex cache_mutex_;
  mutable std::list<std::shared_ptr<Stretch>> cache_;  ///< the last used first
};

}  // namespace ombros::ds_fields

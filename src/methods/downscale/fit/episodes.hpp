#pragma once

#include <vector>

#include "methods/downscale/fit/survey.hpp"

namespace ombros::downscale {

/// A few periods of the archive in a row, in which it rained.
struct Episode {
  int64_t first_period = 0;
  int64_t periods = 0;
  double rate_mm_h = 0;
  double weight = 0;  ///< in the fit
  int32_t texture = 0;
  bool is_held_back = false;  ///< from the fit that the trial scores
};

/// The episodes that are fitted to. Their number is bounded, however long the archive is.
struct Sample {
  /// The cell-steps of one texture's episodes, and the fewest episodes that it has all the same.
  static constexpr double kValues = 6e6;
  static constexpr double kFewestEpisodes = 8;

  /// In periods.
  [[nodiscard]] static int64_t longest_episode(const Scales& scales, int64_t values_in_period);

  /// An InputError if the archive is too dry. `window_cells` of each episode will be used.
  Sample(const Experiment& experiment, const Archive& archive, const Scales& scales,
         const Survey& survey, int64_t window_cells, bool allows_seasons);

  std::vector<Episode> episodes;
  /// A season with enough wet days has a texture of its own, and others share the nearest one.
  std::array<int32_t, kSeasons> texture_of_season{};
  int32_t textures = 1;
};

}  // namespace ombros::downscale

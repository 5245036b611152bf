#pragma once

// The stages of the fit: a survey of the archive, the measures of its episodes, rounds of
// calibration without the episodes that are held back, the trial on those, and rounds on all.

#include <optional>

#include "methods/downscale/fit/coarsened_radar.hpp"
#include "methods/downscale/options.hpp"
#include "methods/method.hpp"
#include "schema/downscaling.hpp"

namespace ombros::downscale {

/// What a fit comes to.
struct Fitted {
  Model model;
  Field pattern;  ///< on the archive's grid; no values if it shows none
};

class Fit {
 public:
  static constexpr size_t kRoundsBeforeTrial = 4;
  static constexpr size_t kRoundsAfterTrial = 3;

  /// The experiment outlives it. `finds_motion` says that members take theirs from the coarse rain.
  Fit(const Experiment& experiment, const Options& options, Archive archive, const Scales& scales,
      bool finds_motion);

  [[nodiscard]] const Archive& archive() const { return archive_; }
  [[nodiscard]] std::optional<Stage> next(const History& history) const;
  /// These two are for a history to which there is no next stage.
  [[nodiscard]] Fitted result(const History& history) const;
  [[nodiscard]] DownscalingTrial trial(const History& history) const;

  /// About how many cell-steps are downscaled in all, and how many in one item.
  [[nodiscard]] double downscaled_values() const;
  [[nodiscard]] double episode_values() const;

 private:
  struct Progress;
  [[nodiscard]] std::shared_ptr<const Progress> progress(const History& history) const;
  [[nodiscard]] Stage round(std::shared_ptr<const Progress> state, size_t number) const;
  [[nodiscard]] Stage trial_stage(std::shared_ptr<const Progress> state) const;

  const Experiment& experiment_;
  Options options_;
  Archive archive_;
  ArchiveBlocks blocks_;
  bool finds_motion_;
};

}  // namespace ombros::downscale

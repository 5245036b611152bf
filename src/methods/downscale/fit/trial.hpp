#pragma once

#include <span>

#include "methods/downscale/fit/coarsened_radar.hpp"
#include "schema/downscaling.hpp"

namespace ombros::downscale {

/// One episode's radar beside members that were made from its coarse totals.
struct EpisodeTrial {
  static constexpr int64_t kMembers = 4;

  /// The motion is taken from the coarse totals if the run's members take it from theirs, and is
  /// otherwise the radar's own.
  [[nodiscard]] static EpisodeTrial of(const Archive& archive, const ArchiveBlocks& blocks,
                                       const Episode& episode, CoarsenedRadar radar,
                                       const Downscaler& downscaler, bool finds_motion,
                                       bool keeps_example, Context& context);

  SequenceSums observed;
  SequenceSums simulated;
  int64_t steps = 0;
  double crps = 0;        ///< summed over the values
  double even_error = 0;  ///< likewise: the absolute error of spreading evenly
  ExampleStorm example;

  void serialize(auto& archive) { archive(observed, simulated, steps, crps, even_error, example); }
};

/// The first episode has the example.
[[nodiscard]] DownscalingTrial joined_trial(std::span<const EpisodeTrial> episodes,
                                            const BlockShape& block, bool is_unseen);

}  // namespace ombros::downscale

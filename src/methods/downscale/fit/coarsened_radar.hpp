#pragma once

#include <vector>

#include "methods/downscale/fit/episodes.hpp"
#include "methods/downscale/fit/measures.hpp"
#include "methods/downscale/simulate/downscaler.hpp"
#include "statistics/field_sequence.hpp"

namespace ombros::downscale {

/// Blocks of the output's size on a window of the archive. All episodes have windows of this shape.
struct ArchiveBlocks {
  ArchiveBlocks(const Archive& archive, const Scales& scales);

  BlockShape shape;
  Geometry geometry;
};

/// An episode as the fit knows it: its coarse totals, and what they should be turned back into.
struct CoarsenedRadar {
  /// Reads the wettest window, and takes the lasting `pattern` out of it.
  [[nodiscard]] static CoarsenedRadar of(const Archive& archive, const ArchiveBlocks& blocks,
                                         const Episode& episode, const Field& pattern);

  /// The radar itself, as (step, cell), in mm/h. Sets `coarse` from it. A block that lacks over a
  /// quarter of its values has no total, and then no values either.
  [[nodiscard]] std::vector<float> read(const Archive& archive, const ArchiveBlocks& blocks,
                                        const Episode& episode, const Field& pattern);
  /// One member made from the coarse totals, in the same form.
  [[nodiscard]] std::vector<float> downscaled(const Downscaler& downscaler, const Scales& scales,
                                              int64_t realization, const MotionAt& motion_at,
                                              Context& context) const;
  [[nodiscard]] MotionAt own_motion(const Scales& scales) const;

  CellWindow window;
  CoarseRain coarse;
  RadarMotion motion;
  Measures measures;
  std::vector<float> contrasts;

  void serialize(auto& archive) { archive(window, coarse, motion, measures, contrasts); }
};

}  // namespace ombros::downscale

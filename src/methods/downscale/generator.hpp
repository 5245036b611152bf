#pragma once

#include <optional>
#include <vector>

#include "methods/downscale/plan.hpp"
#include "methods/downscale/simulate/coarse_motion.hpp"
#include "methods/downscale/simulate/motion.hpp"
#include "methods/shared/area_means.hpp"

namespace ombros::downscale {

/// The work items of a run: reads a span of one member's coarse rain, downscales it, and writes
/// what the store keeps of it. Thread-safe.
class Generator {
 public:
  /// The plan outlives it.
  Generator(const Plan& plan, const Fitted& fitted, Warnings& warnings);

  void write_span(int64_t member, int64_t span, Context& context, Sink& sink) const;

 private:
  /// A step of `inputs.rain` on the blocks.
  [[nodiscard]] std::vector<float> rates_mm_h(int64_t realization, int64_t step) const;
  /// The steps that follow on from `first` without a jump in time, up to `end`, with their halo.
  /// `wanted` is set to their place in the result.
  [[nodiscard]] CoarseRain read_piece(int64_t realization, int64_t first, int64_t end,
                                      TimeAxis::Slice& wanted) const;
  /// It is for one thread.
  [[nodiscard]] MotionAt motion_of(int64_t realization) const;
  /// NaN in the cells of the output that the coarse rain never has a value for.
  [[nodiscard]] std::vector<float> domain() const;
  /// Appends the output's part of a field on the widened grid.
  void append_cut(std::span<const float> field, std::vector<float>& values) const;
  /// Appends what the store keeps of such a field.
  void append_stored(std::span<const float> field, std::vector<float>& values) const;

  const Plan& plan_;
  Outline outline_;
  Downscaler downscaler_;
  ArchiveMotion archive_motion_;
  std::optional<MotionLikelihood> likelihood_;
  std::optional<AreaMeans> area_means_;
  std::vector<int64_t> target_cells_;  ///< in the widened grid
};

}  // namespace ombros::downscale

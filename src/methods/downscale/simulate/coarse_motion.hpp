#pragma once

// The motion that coarse fields show. Two frames in a row are taken as Gaussian, with the
// covariance of rain that moves at a velocity w and is averaged over each frame's time T:
//     C(h, n) = mean over s, s' in (0, T) of c(h - w t, t),    t = n T + s - s'
// Moving rain leaves streaks as well as a shift, and this likelihood sees both; a plain
// cross-correlation is often far off. The result is the mean of a fan of velocities, weighted by
// their tempered likelihoods over some frames around the instant.

#include <functional>
#include <map>
#include <vector>

#include "methods/downscale/simulate/blocks.hpp"
#include "methods/downscale/simulate/model.hpp"

namespace ombros::downscale {

/// How coarse cells and steps are merged into frames, so that usual storms cross a few tiles in
/// one.
struct Frames {
  Frames(const Blocks& blocks, Seconds coarse_step);

  /// Whether there are enough tiles, and short enough steps, to see motion at all.
  [[nodiscard]] bool show_motion() const;

  int64_t steps;        ///< coarse steps in a frame
  Seconds length;       ///< of a frame
  int64_t tile_blocks;  ///< blocks along the side of a tile
  int64_t columns;      ///< of tiles
  int64_t rows;
};

/// The covariances of all candidate velocities, factored. Thread-safe.
class MotionLikelihood {
 public:
  /// The tiles along a side of the windows over which a likelihood is taken.
  static constexpr int64_t kWindowTiles = 8;

  MotionLikelihood(const Blocks& blocks, Seconds coarse_step);

  [[nodiscard]] const Frames& frames() const { return frames_; }
  [[nodiscard]] const std::vector<Velocity>& candidates() const { return candidates_; }
  /// Of each candidate, from the rates of two frames on the blocks; empty if one is dry.
  [[nodiscard]] std::vector<float> log_likelihoods(std::span<const float> earlier,
                                                   std::span<const float> later) const;

 private:
  [[nodiscard]] std::vector<float> tile_levels(std::span<const float> rates_mm_h) const;
  void add_window(std::vector<float> levels, std::vector<float>& sums) const;

  Frames frames_;
  int64_t block_columns_;
  int64_t window_columns_;
  int64_t window_rows_;
  /// The second half are the opposites of the first, and share their factors.
  std::vector<Velocity> candidates_;
  std::vector<float> triangles_;
  std::vector<float> half_log_determinants_;
};

/// The motion of one member. It remembers what it has computed, and is for one thread.
class CoarseMotion {
 public:
  /// The rates on the blocks in the coarse step that starts at an instant; empty if there is none.
  using Reader = std::function<std::vector<float>(Seconds start)>;

  /// Coarse steps start at `origin` and whole steps from it. Where the rain says nothing, the
  /// motion is the `usual` one.
  CoarseMotion(const MotionLikelihood& likelihood, Reader reader, Seconds origin, Velocity usual);

  [[nodiscard]] Velocity at(Seconds instant);

 private:
  [[nodiscard]] std::vector<float> frame(int64_t number) const;
  /// Borders are numbered by the frame that follows them.
  const std::vector<float>& evidence_at(int64_t border);
  Velocity velocity_at(int64_t border);

  const MotionLikelihood& likelihood_;
  Reader reader_;
  Seconds origin_;
  Velocity usual_;
  std::map<int64_t, std::vector<float>> evidence_;
  std::map<int64_t, Velocity> velocities_;
};

}  // namespace ombros::downscale

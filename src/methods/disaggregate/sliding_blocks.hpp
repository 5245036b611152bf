#pragma once

#include <span>
#include <vector>

#include "core/tables.hpp"

namespace ombros::disaggregate {

/// A block of time, and the rain on both sides of it.
struct Surroundings {
  float total_mm = 0;
  float previous_mm = 0;  ///< the total of the block before; 0 for a gap
  float next_mm = 0;
  float part_before_mm = kMissing;  ///< the last part of the block before; NaN if not yet drawn
  float part_after_mm = kMissing;
};

/// A fine series as blocks that may start at any of its steps.
class SlidingBlocks {
 public:
  /// A block has `parts` parts of `steps_in_part` steps each.
  SlidingBlocks(std::vector<float> depths_mm, int64_t steps_in_part, int64_t parts);

  [[nodiscard]] int64_t starts() const { return std::ssize(totals_mm_); }
  /// NaN for a block that has a gap or lies outside the series.
  [[nodiscard]] float total_mm(int64_t start) const { return at(totals_mm_, start); }
  /// Of a block that has a total.
  [[nodiscard]] float part_mm(int64_t start, int64_t part) const {
    return parts_mm_[start + part * steps_in_part_];
  }
  [[nodiscard]] Surroundings around(int64_t start) const;

 private:
  static float at(const std::vector<float>& values, int64_t i) {
    return i >= 0 && i < std::ssize(values) ? values[i] : kMissing;
  }

  int64_t steps_in_part_;
  int64_t steps_in_block_;
  std::vector<float> parts_mm_;
  std::vector<float> totals_mm_;
};

/// A gap beside a block counts as dry, in the record and in the simulation alike.
[[nodiscard]] constexpr float dry_if_missing(float depth_mm) { return depth_mm > 0 ? depth_mm : 0; }

}  // namespace ombros::disaggregate

#pragma once

#include <vector>

#include "methods/disaggregate/donors.hpp"
#include "methods/disaggregate/library.hpp"
#include "methods/disaggregate/stretch.hpp"

namespace ombros::disaggregate {

/// What one member brings to every rung.
struct MemberRain {
  uint64_t seed = 0;
  int64_t realization = 0;
  Seconds coarse_step = 0;
  Stretch coarse;
  DailyTemperature temperature;
};

/// Splits the blocks of one rung into parts, each after an analogue from the library.
///
/// A block is matched to the part just before it, so blocks are drawn in order. To cut that chain,
/// every seventh block is an anchor, drawn from totals alone; the block before an anchor is matched
/// on both sides. A part thus depends on nothing beyond the anchors around it, and any stretch of
/// time can be made alone, with the same bits and no seam.
class Splitter {
 public:
  /// One of the `neighbours` nearest blocks is drawn, with odds of 1 / rank.
  Splitter(Library library, GaugeLinks links, int64_t neighbours);

  [[nodiscard]] const Library& library() const { return library_; }
  [[nodiscard]] float sharpening_per_kelvin() const { return sharpening_per_kelvin_; }

  /// The blocks whose totals it takes to make these parts.
  [[nodiscard]] TimeAxis::Slice blocks_for(const TimeAxis::Slice& parts) const;
  /// `blocks` are those that blocks_for() names; the result holds at least the parts asked for.
  /// `power` sharpens the bursts of heavy blocks, or flattens them if it is below 1.
  [[nodiscard]] Stretch split(const Stretch& blocks, const MemberRain& member, float power) const;

 private:
  class Pass;

  Library library_;
  GaugeLinks links_;
  std::vector<double> rank_odds_;  ///< cumulative
  float sharpening_per_kelvin_;
};

}  // namespace ombros::disaggregate

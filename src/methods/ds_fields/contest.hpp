#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "methods/ds_fields/pattern.hpp"

namespace ombros::ds_fields {

/// The outcome of a random scan, whatever the order in which candidates are offered.
///
/// Each candidate has a random time at which the scan would reach it, uniform on [0, 1) and hashed
/// from the pattern's key. The scan ends at the time F, the scan fraction. A score is the largest
/// distance / threshold of the variables, raised to 1 if all pass. The winner has the lowest score,
/// then the earliest time: it is the first match, or else the best candidate seen.
///
/// A tile's earliest time is drawn first, as the least of 32, and its other times are uniform
/// beyond that, which is the same law. Once there is a match, most tiles are too late unseen.
class Contest {
 public:
  Contest(const Pattern& pattern, const TiledImages& rain, const TiledImages& elevation)
      : pattern_(pattern), rain_(rain), elevation_(elevation), deadline_(pattern.scan_fraction) {}

  /// No candidate with a higher score can win any more.
  [[nodiscard]] float limit() const { return score_; }
  [[nodiscard]] const Candidate& winner() const { return winner_; }

  /// Once no candidate can score lower, the earliest with this score is as good as a match.
  void rule_out_scores_below(float score) {
    lowest_score_ = score;
    if (score_ <= lowest_score_) deadline_ = time_;
  }

  /// Whether a match has come so early that whole tiles may be too late.
  [[nodiscard]] bool is_hurried() const { return kTileCells * deadline_ < 1; }
  /// Of the tiles at a corner in the images `corner.image + i`, for the bits i set in `images`,
  /// those in which a candidate may come in time.
  [[nodiscard]] uint32_t in_time(Candidate corner, uint32_t images) const;

  /// Offers the candidates of a tile whose bits are set in `lanes`.
  void offer_tile(const Candidate& corner, uint32_t lanes);
  void offer(const Candidate& candidate);

 private:
  static constexpr float kNever = std::numeric_limits<float>::infinity();
  static constexpr uint64_t kGolden = 0x9E3779B97F4A7C15;

  /// The finaliser of SplitMix64.
  static uint64_t mix(uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27U)) * 0x94D049BB133111EB;
    return x ^ (x >> 31U);
  }
  [[nodiscard]] uint64_t tile_bits(const Candidate& corner) const {
    const uint64_t tile = (static_cast<uint64_t>(corner.image) << 40U) +
                          (static_cast<uint64_t>(corner.row) << 20U) + corner.column;
    return mix(pattern_.key + tile * kGolden);
  }
  /// On [0, 1).
  static double uniform(uint64_t bits) {
    return static_cast<double>(static_cast<int64_t>(bits >> 11U)) * 0x1p-53;
  }
  /// A quick test: the earliest time, 1 - (1 - u)^(1/32), is at least u / 32.
  [[nodiscard]] bool may_be_in_time(uint64_t tile_bits) const {
    return uniform(tile_bits) <= kTileCells * deadline_;
  }
  static double earliest(uint64_t tile_bits);
  static double time_of_lane(uint64_t tile_bits, double earliest, unsigned lane);
  /// Infinite for a candidate that touches a gap or lies outside the window, and may be so for
  /// one that cannot win.
  [[nodiscard]] float score(const Candidate& candidate) const;
  void judge(const Candidate& candidate, double time);

  const Pattern& pattern_;
  const TiledImages& rain_;
  const TiledImages& elevation_;
  double deadline_;  ///< the end of the scan, or the time of the first match so far
  float lowest_score_ = 1;
  float score_ = kNever;
  double time_ = 1;
  Candidate winner_;
};

}  // namespace ombros::ds_fields

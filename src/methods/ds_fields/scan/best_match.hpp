#pragma once

#include <algorithm>
#include <limits>

#include "methods/ds_fields/scan/pattern.hpp"
#include "methods/ds_fields/scan/scan_order.hpp"

namespace ombros::ds_fields {

/// The outcome of a random scan, whatever the order in which candidates are offered.
///
/// A plain scan (Oriani et al. 2017, step 2) visits candidates y in random order, and takes the
/// first whose distance d_k(y) is within the threshold T_k for every variable k, or else the best
/// of the share F that it has seen. With
///     score(y) = max(1, max over k of d_k(y) / T_k)
/// and the times t(y) of a ScanOrder, that is the y with the least (score, t) among t <= F.
/// Over the N_k neighbours at lags h, d_k is the mean of |z(x + h) - z(y + h)| / range for rain and
/// elevation, and the share of mismatches for the class. A Pattern's budget is T_k N_k range.
class BestMatch {
 public:
  BestMatch(const Pattern& pattern, const TiledImages& rain, const TiledImages& elevation);

  [[nodiscard]] const ScanOrder& order() const { return order_; }
  [[nodiscard]] const Candidate& winner() const { return winner_; }
  /// No candidate with a higher score can win any more.
  [[nodiscard]] float limit() const { return score_; }
  /// Whether only an earlier candidate can still win, and no better one.
  [[nodiscard]] bool has_match() const { return score_ <= lowest_score_; }
  /// Tiles with a higher draw come too late.
  [[nodiscard]] int32_t last_draw() const {
    return ScanOrder::last_draw(has_match() ? earliness_ : end_);
  }

  /// Once no candidate can score lower, the earliest with this score is as good as a match.
  void rule_out_scores_below(float score) { lowest_score_ = score; }

  /// A tile with the summed differences of its candidates, which give lower bounds on their scores.
  struct Tile {
    Candidate corner;
    int32_t draw;
    const Code* amounts;
    const Code* heights;
    bool has_whole_codes;  ///< then a sum within one class is exact, and touches no gap
  };

  void offer(const Candidate& candidate);
  /// As if each candidate were offered whose bit is set in `lanes`.
  void offer_tile(const Tile& tile, uint32_t lanes);

 private:
  static constexpr float kNever = std::numeric_limits<float>::infinity();

  [[nodiscard]] float score_of(int amount, int height) const {
    return std::max(1.0F, std::max(static_cast<float>(amount) * score_per_amount_,
                                   static_cast<float>(height) * score_per_height_));
  }
  /// Infinite for a candidate that touches a gap.
  [[nodiscard]] float score(const Candidate& candidate) const;
  void keep_if_ahead(const Candidate& candidate, float its_score, double earliness);

  const Pattern& pattern_;
  const TiledImages& rain_;
  const TiledImages& elevation_;
  ScanOrder order_;
  float score_per_amount_;
  float score_per_height_;
  double end_;  ///< the earliness at which the scan ends
  float lowest_score_ = 1;
  float score_ = kNever;
  double earliness_ = 0;
  Candidate winner_;
};

}  // namespace ombros::ds_fields

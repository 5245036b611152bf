#include "methods/ds_fields/scan/best_match.hpp"

#include <bit>
#include <cassert>
#include <cstdlib>
#include <tuple>

namespace ombros::ds_fields {

BestMatch::BestMatch(const Pattern& pattern, const TiledImages& rain, const TiledImages& elevation)
    : pattern_(pattern),
      rain_(rain),
      elevation_(elevation),
      order_(pattern.key),
      score_per_amount_(1 / pattern.amount_budget),
      score_per_height_(1 / pattern.elevation_budget),
      end_(ScanOrder::earliness_at(pattern.scan_fraction)) {}

float BestMatch::score(const Candidate& candidate) const {
  const auto [image, row, column] = candidate;
  const Code* rain = rain_.image(image);
  bool gap = rain[rain_.index(row, column)] == kNoCode;
  int amount = 0;
  int mismatches = 0;
  for (int j = 0; j < std::ssize(pattern_.rain); ++j) {
    const Neighbour& near = pattern_.rain[j];
    const int code = rain[rain_.index(row + near.rows, column + near.columns)];
    gap |= code == kNoCode;
    const int difference = std::abs((code & kAmountMask) - (near.code & kAmountMask));
    amount += j < pattern_.amounts ? difference : 0;
    mismatches += static_cast<int>(j < pattern_.classes && (code ^ near.code) > kAmountMask);
  }
  int height = 0;
  for (const Neighbour& near : pattern_.elevation) {
    const int code = elevation_.image(0)[elevation_.index(row + near.rows, column + near.columns)];
    gap |= code == kNoCode;
    height += std::abs(code - near.code);
  }
  if (gap) return kNever;
  return std::max(score_of(amount, height), static_cast<float>(mismatches) / pattern_.class_budget);
}

void BestMatch::offer(const Candidate& candidate) {
  const auto [image, row, column] = candidate;
  if (!pattern_.window.contains(row, column)) return;
  const int32_t draw = order_.draw(rain_.tile(image, row, column));
  const double earliness =
      ScanOrder::earliness(draw, ScanOrder::delay(draw, TiledImages::lane(row, column)));
  keep_if_ahead(candidate, score(candidate), earliness);
}

// The least (score, time) of a tile is the least of one 64-bit key for each lane:
//     key = bits of the score << 32 | delay << 8 | lane,    or all ones if t > F.
// Positive floats order as their bits do, and within a tile the delay orders the times. The sums
// give the exact score unless they may hide a gap or another class; such a lane is scored in full,
// and the search goes on among the others.
void BestMatch::offer_tile(const Tile& tile, uint32_t lanes) {
  assert(tile.corner.row % kTileRows == 0 && tile.corner.column % kTileColumns == 0);
  constexpr uint64_t kNone = ~uint64_t{0};
  while (lanes != 0) {
    uint64_t best = kNone;
    for (uint32_t rest = lanes; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      const uint32_t delay = ScanOrder::delay(tile.draw, lane);
      const uint64_t least =
          std::bit_cast<uint32_t>(score_of(tile.amounts[lane], tile.heights[lane]));
      const uint64_t is_late =
          -static_cast<uint64_t>(ScanOrder::earliness(tile.draw, delay) < end_);
      best = std::min(best, least << 32U | delay << 8U | lane | is_late);
    }
    const auto least = std::bit_cast<float>(static_cast<uint32_t>(best >> 32U));
    if (best == kNone || least > score_) return;
    const int lane = static_cast<int>(best % kTileCells);
    const Candidate candidate{tile.corner.image, tile.corner.row + lane % kTileRows,
                              tile.corner.column + lane / kTileRows};
    const bool is_exact =
        tile.has_whole_codes && tile.amounts[lane] <= kAmountMask &&
        pattern_.window.contains(candidate.row, candidate.column) &&
        rain_.image(candidate.image)[rain_.index(candidate.row, candidate.column)] != kNoCode;
    if (is_exact) {
      keep_if_ahead(candidate, least,
                    ScanOrder::earliness(tile.draw, static_cast<uint32_t>(best) >> 8U));
      return;
    }
    offer(candidate);
    lanes &= ~(1U << lane);
  }
}

void BestMatch::keep_if_ahead(const Candidate& candidate, float its_score, double earliness) {
  const auto rank = [](float s, double e, const Candidate& c) {
    return std::tuple(s, -e, c.image, c.column, c.row);
  };
  if (earliness < end_ || its_score == kNever ||
      rank(its_score, earliness, candidate) >= rank(score_, earliness_, winner_)) {
    return;
  }
  winner_ = candidate;
  score_ = its_score;
  earliness_ = earliness;
}

}  // namespace ombros::ds_fields

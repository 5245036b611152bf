#include "methods/ds_fields/contest.hpp"

#include <bit>
#include <cstdlib>
#include <tuple>

namespace ombros::ds_fields {
namespace {

Candidate corner_of(const Candidate& candidate) {
  return {candidate.image, candidate.row & -kTileRows, candidate.column & -kTileColumns};
}

unsigned lane_of(const Candidate& candidate) {
  return candidate.column % kTileColumns * kTileRows + candidate.row % kTileRows;
}

}  // namespace

float Contest::score(const Candidate& candidate) const {
  const auto [image, row, column] = candidate;
  if (!pattern_.window.contains(row, column)) return kNever;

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
  const float rain_score = std::max({1.0F, static_cast<float>(amount) / pattern_.amount_budget,
                                     static_cast<float>(mismatches) / pattern_.class_budget});
  if (gap || rain_score > score_) return kNever;

  int height = 0;
  for (const Neighbour& near : pattern_.elevation) {
    const int code = elevation_.image(0)[elevation_.index(row + near.rows, column + near.columns)];
    gap |= code == kNoCode;
    height += std::abs(code - near.code);
  }
  return gap ? kNever
             : std::max(rain_score, static_cast<float>(height) / pattern_.elevation_budget);
}

double Contest::earliest(uint64_t tile_bits) {
  double root = 1 - uniform(tile_bits);
  for (int power = 1; power < kTileCells; power *= 2) root = std::sqrt(root);
  return 1 - root;
}

double Contest::time_of_lane(uint64_t tile_bits, double earliest, unsigned lane) {
  const double delay = uniform(mix(tile_bits + (lane + 1) * kGolden));
  return lane == tile_bits % kTileCells ? earliest : earliest + (1 - earliest) * delay;
}

uint32_t Contest::in_time(Candidate corner, uint32_t images) const {
  uint32_t kept = 0;
  for (; images != 0; images &= images - 1) {
    const int i = std::countr_zero(images);
    const uint64_t bits = tile_bits({corner.image + i, corner.row, corner.column});
    kept |= static_cast<uint32_t>(may_be_in_time(bits)) << i;
  }
  return kept;
}

void Contest::judge(const Candidate& candidate, double time) {
  const float its_score = score(candidate);
  const auto rank = [](float s, double t, const Candidate& c) {
    return std::tuple(s, t, c.image, c.row, c.column);
  };
  if (its_score == kNever || rank(its_score, time, candidate) >= rank(score_, time_, winner_)) {
    return;
  }
  winner_ = candidate;
  score_ = its_score;
  time_ = time;
  if (score_ <= lowest_score_) deadline_ = time;
}

void Contest::offer_tile(const Candidate& corner, uint32_t lanes) {
  const uint64_t bits = tile_bits(corner);
  if (!may_be_in_time(bits)) return;
  const double first = earliest(bits);
  for (; lanes != 0 && first <= deadline_; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const double time = time_of_lane(bits, first, lane);
    if (time > deadline_) continue;
    judge({corner.image, corner.row + lane % kTileRows, corner.column + lane / kTileRows}, time);
  }
}

void Contest::offer(const Candidate& candidate) {
  if (pattern_.window.contains(candidate.row, candidate.column)) {
    offer_tile(corner_of(candidate), 1U << lane_of(candidate));
  }
}

}  // namespace ombros::ds_fields

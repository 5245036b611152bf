#include "methods/disaggregate/sliding_blocks.hpp"

#include <algorithm>

namespace ombros::disaggregate {
namespace {

/// sums[i] = values[i] + values[i + stride] + ..., with `terms` terms.
std::vector<float> sliding_sums(const std::vector<float>& values, int64_t terms, int64_t stride) {
  constexpr int64_t kInCache = 2048;
  std::vector<float> sums(std::max<int64_t>(0, std::ssize(values) - (terms - 1) * stride));
  for (int64_t first = 0; first < std::ssize(sums); first += kInCache) {
    const int64_t end = std::min(first + kInCache, std::ssize(sums));
    for (int64_t term = 0; term < terms; ++term) {
      for (int64_t i = first; i < end; ++i) sums[i] += values[i + term * stride];
    }
  }
  return sums;
}

}  // namespace

SlidingBlocks::SlidingBlocks(std::vector<float> depths_mm, int64_t steps_in_part, int64_t parts)
    : steps_in_part_(steps_in_part),
      steps_in_block_(steps_in_part * parts),
      parts_mm_(steps_in_part == 1 ? std::move(depths_mm)
                                   : sliding_sums(depths_mm, steps_in_part, 1)),
      totals_mm_(sliding_sums(parts_mm_, parts, steps_in_part)) {}

Surroundings SlidingBlocks::around(int64_t start) const {
  return {total_mm(start), dry_if_missing(total_mm(start - steps_in_block_)),
          dry_if_missing(total_mm(start + steps_in_block_)),
          dry_if_missing(at(parts_mm_, start - steps_in_part_)),
          dry_if_missing(at(parts_mm_, start + steps_in_block_))};
}

}  // namespace ombros::disaggregate

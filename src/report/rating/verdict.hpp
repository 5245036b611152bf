#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/rating/comparison.hpp"

namespace ombros::report {

/// The ratings of one topic, over all its statistics and sites.
struct TopicVerdict {
  std::string topic;
  Shares shares;
  /// The value that is furthest from the members among those with the worst rating; null if all
  /// are good. It points into the comparisons.
  const Comparison* worst = nullptr;
  size_t worst_index = 0;
};

/// The topics that have ratings, in their order. Where there are also other gauges, the withheld
/// ones count as a topic of their own, so that they neither hide nor are hidden.
[[nodiscard]] std::vector<TopicVerdict> judge(std::span<const Comparison> comparisons);

}  // namespace ombros::report

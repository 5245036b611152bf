#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/rating/comparison.hpp"

namespace ombros::report {

/// The rating of several statistics as one, which is no better than that of their worst scale.
///
/// A scale is one statistic; but each duration, the shortest lag or distance, and the return
/// periods from ten years on are scales of their own. It is flawed at a site where more than a
/// fifth of its values are poor by more than a negligible amount, and fails there if one of those
/// is too far off for chance. What holds at more than a quarter of the sites counts: flawed is
/// fair, and failed is poor. The shares of all values together can lower the rating too, but to
/// poor only with such a clear miss among them.
[[nodiscard]] Rating rating_of(std::span<const Comparison> comparisons);

/// The ratings of one topic, over all its statistics and sites.
struct TopicVerdict {
  std::string topic;
  Shares shares;
  /// The value that is furthest from the members among those with the worst rating; null if all
  /// are good. It points into the comparisons.
  const Comparison* worst = nullptr;
  size_t worst_index = 0;
  Rating rating = Rating::none;  ///< as rating_of gives it
  std::string remark;            ///< why it is not rated
};

/// The topics that have ratings, in their order. Where there are also other gauges, the withheld
/// ones count as a topic of their own, so that they neither hide nor are hidden.
[[nodiscard]] std::vector<TopicVerdict> judge(std::span<const Comparison> comparisons);

}  // namespace ombros::report

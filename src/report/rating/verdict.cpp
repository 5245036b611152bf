#include "report/rating/verdict.hpp"

#include <algorithm>

namespace ombros::report {
namespace {

constexpr std::string_view kWithheldTopic = "rain at the withheld gauges";

void add(const Comparison& comparison, TopicVerdict& verdict) {
  verdict.shares.add(comparison.values);
  const auto badness = [](const Rated& value) { return std::pair(value.rating, value.miss); };
  for (size_t i = 0; i < comparison.values.size(); ++i) {
    const Rated& value = comparison.values[i];
    if (value.rating != Rating::fair && value.rating != Rating::poor) continue;
    if (verdict.worst == nullptr ||
        badness(value) > badness(verdict.worst->values[verdict.worst_index])) {
      verdict.worst = &comparison;
      verdict.worst_index = i;
    }
  }
}

}  // namespace

std::vector<TopicVerdict> judge(std::span<const Comparison> comparisons) {
  const bool has_others = std::ranges::any_of(comparisons, [](const Comparison& comparison) {
    return !comparison.is_withheld && comparison.shares().total() > 0;
  });
  std::vector<TopicVerdict> verdicts;
  for (const Comparison& comparison : comparisons) {
    if (comparison.shares().total() == 0) continue;
    const std::string_view topic =
        comparison.is_withheld && has_others ? kWithheldTopic : comparison.statistic.topic->name;
    const auto found = std::ranges::find(verdicts, topic, &TopicVerdict::topic);
    add(comparison,
        found != verdicts.end() ? *found : verdicts.emplace_back(TopicVerdict{std::string(topic)}));
  }
  std::ranges::stable_partition(
      verdicts, [](const TopicVerdict& verdict) { return verdict.topic != kWithheldTopic; });
  return verdicts;
}

}  // namespace ombros::report

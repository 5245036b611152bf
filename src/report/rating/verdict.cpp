#include "report/rating/verdict.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace ombros::report {
namespace {

constexpr std::string_view kWithheldTopic = "rain at the withheld gauges";

/// Chance passes this normal score once in 4,600 times. A page has about a hundred scales, so it
/// fails one of a perfect generator's in about one page of fifty.
constexpr double kBeyondChance = 3.7;

bool is_flaw(const Statistic& statistic, const Rated& value) {
  return value.rating == Rating::poor &&
         std::abs(value.observed - value.median) > statistic.negligible;
}

/// Which of a statistic's scales a place of its abscissa belongs to.
size_t scale_of(const Abscissa& along, size_t place) {
  switch (along.kind) {
    case Abscissa::Kind::durations:
      return place;
    case Abscissa::Kind::return_periods:
      return along.values[place] < 10 ? 0 : 1;
    case Abscissa::Kind::linear:
    case Abscissa::Kind::logarithmic:
      return place == 0 ? 0 : 1;
    default:
      return 0;
  }
}

/// Builds up what rating_of describes.
class ScaleRatings {
 public:
  void add(const Comparison& comparison) {
    struct Count {
      int64_t values = 0;
      int64_t flaws = 0;
      bool has_clear_miss = false;
    };
    std::map<size_t, Count> counts;
    for (size_t i = 0; i < comparison.values.size(); ++i) {
      const Rated& value = comparison.values[i];
      if (value.rating == Rating::none) continue;
      Count& count = counts[scale_of(comparison.statistic.along, i)];
      ++count.values;
      if (!is_flaw(comparison.statistic, value)) continue;
      ++count.flaws;
      count.has_clear_miss |= value.surprise >= kBeyondChance;
    }
    for (const auto& [scale, count] : counts) {
      const Rating if_flawed = count.has_clear_miss ? Rating::poor : Rating::fair;
      sites_[{comparison.statistic.name, scale}].add(5 * count.flaws > count.values ? if_flawed
                                                                                    : Rating::good);
      has_clear_miss_ |= count.has_clear_miss;
    }
    values_.add(comparison.values);
  }

  [[nodiscard]] const Shares& values() const { return values_; }

  [[nodiscard]] Rating rating() const {
    Rating worst = values_.overall();
    if (worst == Rating::poor && !has_clear_miss_) worst = Rating::fair;
    for (const auto& [scale, sites] : sites_) {
      if (4 * sites.poor > sites.total()) return Rating::poor;
      if (4 * (sites.poor + sites.fair) > sites.total()) worst = std::max(worst, Rating::fair);
    }
    return worst;
  }

 private:
  std::map<std::pair<std::string_view, size_t>, Shares> sites_;
  Shares values_;
  bool has_clear_miss_ = false;
};

void find_worst(const Comparison& comparison, TopicVerdict& verdict) {
  const auto badness = [](const Comparison& of, size_t i) {
    const Rated& value = of.values[i];
    return std::tuple(is_flaw(of.statistic, value), value.rating, value.surprise);
  };
  for (size_t i = 0; i < comparison.values.size(); ++i) {
    const Rating rating = comparison.values[i].rating;
    if (rating != Rating::fair && rating != Rating::poor) continue;
    if (verdict.worst == nullptr ||
        badness(comparison, i) > badness(*verdict.worst, verdict.worst_index)) {
      verdict.worst = &comparison;
      verdict.worst_index = i;
    }
  }
}

}  // namespace

Rating rating_of(std::span<const Comparison> comparisons) {
  ScaleRatings scales;
  for (const Comparison& comparison : comparisons) scales.add(comparison);
  return scales.rating();
}

std::vector<TopicVerdict> judge(std::span<const Comparison> comparisons) {
  const bool has_others = std::ranges::any_of(comparisons, [](const Comparison& comparison) {
    return !comparison.is_withheld && comparison.shares().total() > 0;
  });
  std::vector<TopicVerdict> verdicts;
  std::map<std::string_view, ScaleRatings> scales;
  for (const Comparison& comparison : comparisons) {
    if (comparison.shares().total() == 0) continue;
    const std::string_view topic =
        comparison.is_withheld && has_others ? kWithheldTopic : comparison.statistic.topic->name;
    if (!scales.contains(topic)) verdicts.push_back({std::string(topic)});
    scales[topic].add(comparison);
    find_worst(comparison, *std::ranges::find(verdicts, topic, &TopicVerdict::topic));
  }
  for (TopicVerdict& verdict : verdicts) {
    verdict.shares = scales[verdict.topic].values();
    verdict.rating = scales[verdict.topic].rating();
  }
  std::ranges::stable_partition(
      verdicts, [](const TopicVerdict& verdict) { return verdict.topic != kWithheldTopic; });
  return verdicts;
}

}  // namespace ombros::report

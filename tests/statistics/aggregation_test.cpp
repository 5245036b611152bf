#include "statistics/aggregation.hpp"

#include <gmock/gmock.h>

#include "core/random.hpp"
#include "core/tables.hpp"

namespace ombros {
namespace {

using testing::ElementsAre;
using testing::IsNan;

TEST(Aggregation, FollowsEachRuleAndDropsTheRest) {
  const std::vector<float> two_places{1, 10, 3, kMissing, 8, 5, 2, 7, 99, 99};
  const auto by = [&](Aggregation rule) { return aggregate(two_places, 2, 2, rule); };
  EXPECT_THAT(by(Aggregation::sum), ElementsAre(4, IsNan(), 10, 12));
  EXPECT_THAT(by(Aggregation::mean), ElementsAre(2, IsNan(), 5, 6));
  EXPECT_THAT(by(Aggregation::least), ElementsAre(1, IsNan(), 2, 5));
  EXPECT_THAT(by(Aggregation::greatest), ElementsAre(3, IsNan(), 8, 7));
  EXPECT_THAT(aggregate(two_places, 2, 2, Aggregation::sum, Gaps::count_as_zero),
              ElementsAre(4, 10, 10, 12));
}

TEST(Aggregation, DoesNotDependOnThePiecesThatArrive) {
  Random random(1, "pieces");
  std::vector<float> depths_mm(1000);
  for (float& depth_mm : depths_mm) depth_mm = static_cast<float>(random.exponential());
  StepAggregator aggregator(1, 24);
  std::vector<float> days_mm;
  for (std::span<const float> rest = depths_mm; !rest.empty();) {
    const size_t count = std::min<size_t>(rest.size(), random.below(60));
    aggregator.add(rest.first(count), days_mm);
    rest = rest.subspan(count);
  }
  EXPECT_EQ(days_mm, aggregate(depths_mm, 24));
}

}  // namespace
}  // namespace ombros

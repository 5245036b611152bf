#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "methods/disaggregate/analogue_index.hpp"
#include "methods/disaggregate/ladder.hpp"
#include "methods/disaggregate/scan.hpp"
#include "methods/disaggregate/shape.hpp"
#include "schema/design_table.hpp"
#include "statistics/longer_steps.hpp"

namespace ombros::disaggregate {
namespace {

using testing::ElementsAre;
using testing::FloatNear;
using testing::IsNan;

TEST(Ladder, GoesThroughDaysHoursAndTheRecordsSteps) {
  EXPECT_THAT(ladder_of(kDay, 5 * kMinute, {}), ElementsAre(kDay, 6 * kHour, kHour, 5 * kMinute));
  EXPECT_THAT(ladder_of(kDay, 4 * kHour, {}), ElementsAre(kDay, 4 * kHour));
  EXPECT_THAT(ladder_of(kHour, kMinute, {}), ElementsAre(kHour, 5 * kMinute, kMinute));
  EXPECT_THAT(ladder_of(5 * kDay, kHour, std::vector{kHour, 3 * kHour}),
              ElementsAre(5 * kDay, kDay, 6 * kHour, 3 * kHour, kHour));
}

TEST(Ladder, ReachesEveryStepThatDividesADay) {
  for (Seconds step = 1; step < kDay; ++step) {
    if (kDay % step != 0) continue;
    const std::vector<Seconds> ladder = ladder_of(kDay, step, std::vector{10 * kMinute});
    EXPECT_EQ(ladder.back(), step);
    for (size_t i = 1; i < ladder.size(); ++i) {
      EXPECT_EQ(ladder[i - 1] % ladder[i], 0) << step;
      EXPECT_THAT(ladder[i - 1] / ladder[i], testing::AllOf(testing::Ge(2), testing::Le(12)))
          << step;
    }
  }
}

TEST(LongerSteps, LineUpAndShareOutRainByTime) {
  const TimeAxis time{10 * kMinute, 10 * kMinute, 9};
  const std::vector<float> rain{9, 9, 1, 2, 4, 6, kMissing, 0, 9};
  const TimeAxis quarters = lined_up(time, 15 * kMinute, 30 * kMinute);
  EXPECT_EQ(quarters.span(), (Span{20 * kMinute, 95 * kMinute}));
  const TimeAxis halves = lined_up(time, 30 * kMinute, 0);
  EXPECT_THAT(on_longer_steps(rain, time, halves), ElementsAre(7, IsNan()));
  EXPECT_THAT(on_longer_steps(rain, time, {30 * kMinute, 15 * kMinute, 3}),
              ElementsAre(2, 5, IsNan()));
}

TEST(DesignTable, FitsGumbelAndTellsStormsFromYears) {
  std::vector<double> maxima(2000);
  for (int i = 0; i < 2000; ++i) maxima[i] = 20 - 5 * std::log(-std::log((i + 0.5) / 2000));
  DesignTable table{{{kHour, 2, 1}, {kHour, 10, 1}}};
  EXPECT_NEAR(table.gumbel_depth_mm(table.rows[0], maxima), 20 + 5 * 0.3665, 0.02);
  EXPECT_NEAR(table.gumbel_depth_mm(table.rows[1], maxima), 20 + 5 * 2.2504, 0.02);
  table.rows.insert(table.rows.begin(), {kHour, 1, 1});
  EXPECT_NEAR(table.gumbel_depth_mm(table.rows[0], maxima), 20, 0.02);
  EXPECT_NEAR(table.gumbel_depth_mm(table.rows[1], maxima), 20 + 5 * std::log(2), 0.02);
}

TEST(FitParts, RaisesAndScales) {
  std::vector<float> parts{0, 1, 3, 0};
  fit_parts(parts, 2, 5, 5);
  EXPECT_THAT(parts, ElementsAre(0, FloatNear(0.5, 1e-6), FloatNear(4.5, 1e-6), 0));
}

TEST(FitParts, KeepsAnyTotalExactlyThroughTwoRungsInAnyOrder) {
  Random random(1, "parts");
  const auto shape = [&] {
    std::vector<float> parts(12);
    for (float& part : parts)
      part = random.below(3) == 0 ? 0 : static_cast<float>(random.gamma(0.3));
    parts[random.below(12)] += 0.1F;
    return parts;
  };
  for (int trial = 0; trial < 2000; ++trial) {
    const auto total = static_cast<float>(std::exp(random.uniform(-100, 8)));  // denormals too
    std::vector<float> blocks = shape();
    fit_parts(blocks, static_cast<float>(random.uniform(0.2, 6)), total, total);
    std::vector<float> steps;
    for (const float block : blocks) {
      if (block == 0) continue;
      const std::vector<float> lent = shape();
      std::vector<float> parts = lent;
      fit_parts(parts, 1, block, total);
      for (size_t i = 0; i < parts.size(); ++i)
        ASSERT_TRUE(lent[i] > 0 ? parts[i] >= 0 : parts[i] == 0);
      steps.insert(steps.end(), parts.begin(), parts.end());
    }
    random.shuffle(std::span(steps));
    ASSERT_EQ(std::accumulate(steps.begin(), steps.end(), 0.0F), total);
  }
}

TEST(Scan, OrdersCandidatesAsAPlainLoopDoes) {
  Random random(1, "scan");
  std::vector<std::vector<float>> columns(5, std::vector<float>(kScanned));
  std::vector<ScanTerm> terms;
  std::vector<double> distances(kScanned);
  for (std::vector<float>& column : columns) {
    const ScanTerm& term = terms.emplace_back(ScanTerm{
        column.data(), static_cast<float>(random.normal()), static_cast<float>(random.uniform())});
    for (int32_t i = 0; i < kScanned; ++i) {
      column[i] = static_cast<float>(random.below(4));  // with ties
      distances[i] += std::pow(term.weight * (column[i] - term.wanted), 2);
    }
  }
  ScanKeys keys;
  scan_candidates(terms, keys);
  std::vector<double> sorted = distances;
  std::ranges::sort(sorted);
  std::set<int32_t> seen;
  int32_t key = -1;
  for (const double distance : sorted) {
    key = next_key(keys, key);
    seen.insert(candidate_of(key));
    EXPECT_NEAR(distances[candidate_of(key)], distance, 2e-4 * distance);
  }
  EXPECT_EQ(seen.size(), kScanned);
}

/// Block i starts at step i and has the total total_of(i).
AnalogueIndex index_of(int32_t count, float (*total_of)(int32_t)) {
  AnalogueIndex::Builder builder;
  for (int32_t i = 0; i < count; ++i) builder.offer({0, i}, total_of(i));
  return {builder,
          [&](const Analogue& block) { return rain_features({total_of(block.start)}, 4); }};
}

AnalogueIndex::Query query_for(float total_mm, int64_t rank = 0) {
  const Features features = rain_features({total_mm}, 4);
  return {total_mm, features, weights_for(features, kDay), rank};
}

TEST(AnalogueIndex, FindsByRankAndPassesOverBarredBlocks) {
  const AnalogueIndex index =
      index_of(3000, [](int32_t i) { return 1 + 0.01F * static_cast<float>(i); });
  Random random(1, "index");
  EXPECT_EQ(index.find(query_for(11.002F), random).start, 1000);
  EXPECT_EQ(index.find(query_for(11.002F, 1), random).start, 1001);
  EXPECT_EQ(index.find(query_for(0.001F), random).start, 0);
  AnalogueIndex::Query heavy = query_for(500);
  EXPECT_EQ(index.find(heavy, random).start, 2999);
  heavy.first_barred = 2000;  // more than one scan holds
  heavy.last_barred = 2999;
  EXPECT_THAT(index.find(heavy, random).start,
              testing::AllOf(testing::Gt(1900), testing::Lt(2000)));
  const AnalogueIndex few = index_of(3, [](int32_t i) { return static_cast<float>(1 + i); });
  EXPECT_EQ(few.find(query_for(1, 9), random).start, 2);
}

TEST(AnalogueIndex, SamplesTiedBlocksFromTheWholeRecord) {
  const AnalogueIndex index = index_of(50'000, [](int32_t) { return 0.1F; });
  const auto kept = static_cast<double>(index.blocks().size());
  EXPECT_LT(kept, 2000);
  double mean = 0;
  for (const Analogue& block : index.blocks()) mean += block.start / kept;
  EXPECT_NEAR(mean, 25'000, 4 * 50'000 / std::sqrt(12 * kept));
}

}  // namespace
}  // namespace ombros::disaggregate

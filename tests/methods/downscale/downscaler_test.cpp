#include <gmock/gmock.h>

#include <cmath>

#include "core/random.hpp"
#include "scenes.hpp"
#include "statistics/aggregation.hpp"
#include "statistics/field_sequence.hpp"

namespace ombros::downscale::test {
namespace {

/// Coarse cells of any size, turned against the fine ones, that leave a corner uncovered.
Geometry random_geometry(Random& random) {
  const Grid grid{0, 0, 1000, 1000, 9 + random.below(20), 9 + random.below(20)};
  const double side = random.uniform(1, 12);
  const double turn = random.uniform(0, 0.5);
  const auto across = static_cast<int64_t>(60 / side) + 1;
  std::vector<int32_t> block_of_cell;
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    const double x = grid.x(cell % grid.nx) / 1000;
    const double y = grid.y(cell / grid.nx) / 1000;
    const auto column = static_cast<int64_t>((x + turn * y) / side);
    const auto row = static_cast<int64_t>((y - turn * x + 15) / side);
    block_of_cell.push_back(x + y < 2 ? Blocks::kNone
                                      : static_cast<int32_t>(row * across + column));
  }
  const Seconds step = std::array{kHour, 30 * kMinute, 5 * kMinute}[random.below(3)];
  return {{grid, block_of_cell, across, across, {side * 1000, 0}, {0, side * 1000}},
          {step, kHour, side * 1000, side * 1000, 4000, true}};
}

/// Dry and missing blocks and steps, traces and cloudbursts, side by side.
CoarseRain wild_rain(Random& random, int64_t blocks, int64_t steps) {
  CoarseRain rain{(random.below(2000) - 1000) * kHour, blocks};
  for (int64_t step = 0; step < steps; ++step) {
    const double dry = random.uniform(0, 1.3);
    const double missing = random.uniform() < 0.1 ? 1 : 0.05;
    for (int64_t block = 0; block < blocks; ++block) {
      const auto rate = static_cast<float>(std::pow(10, random.uniform(-9, 2.3)));
      const float known = random.uniform() < dry ? 0 : rate;
      rain.rates_mm_h.push_back(random.uniform() < missing ? kMissing : known);
    }
  }
  return rain;
}

TEST(Downscaler, KeepsEveryTotalOfAnyRainOnAnyBlocks) {
  for (int trial = 0; trial < 40; ++trial) {
    Random random(trial, "test");
    const Geometry geometry = random_geometry(random);
    const Blocks& blocks = geometry.blocks;
    const int64_t cells = blocks.grid.cells();
    const CoarseRain rain = wild_rain(random, blocks.count(), 6);
    std::vector<float> pattern(trial % 2 * cells);
    for (float& factor : pattern) factor = static_cast<float>(random.uniform(0.3, 3));
    const std::vector<float> depths = downscale(Downscaler(geometry, plain_model(), pattern, trial),
                                                geometry, rain, {0, 6}, {9, 4});
    ASSERT_THAT(depths, testing::Each(testing::Not(testing::Lt(0))));
    EXPECT_TRUE(std::isnan(depths[0]));
    const std::vector<float> totals = aggregate(depths, geometry.scales.factor(), cells);
    for (int64_t step = 0; step < rain.steps(); ++step) {
      const std::vector<float> means = blocks.means(std::span(totals).subspan(step * cells, cells));
      for (int64_t k = 0; k < blocks.count(); ++k) {
        const float wanted = blocks.cells[k] > 0 ? rain.at(step)[k] : kMissing;
        ASSERT_THAT(means[k],
                    testing::NanSensitiveFloatNear(wanted, std::fmax(0.0F, 2e-6F * wanted)))
            << "trial " << trial;
      }
    }
  }
}

TEST(Downscaler, PiecesWithTheirHalosJoinLikeOneRun) {
  const Geometry geometry = square_geometry(48);
  const Downscaler downscaler(geometry, plain_model(), {}, 1);
  const CoarseRain rain = moving_rain(geometry, 20, {6, 2});
  const std::vector<float> whole = downscale(downscaler, geometry, rain, {10, 1}, {6, 2});
  const int64_t first = 10 - Downscaler::kHaloSteps;
  const CoarseRain later{first * kHour,
                         rain.blocks,
                         {rain.rates_mm_h.begin() + first * rain.blocks, rain.rates_mm_h.end()}};
  const std::vector<float> piece = downscale(downscaler, geometry, later, {10 - first, 1}, {6, 2});
  double difference = 0;
  double sum = 0;
  for (size_t i = 0; i < whole.size(); ++i) {
    difference += std::abs(whole[i] - piece[i]);
    sum += whole[i];
  }
  EXPECT_LT(difference / sum, 0.01);
}

TEST(Downscaler, ShowsNoEdgesAndGivesTheSameBitsOnThreads) {
  const Geometry geometry = square_geometry(64);
  const Downscaler downscaler(geometry, plain_model(), {}, 1);
  const CoarseRain rain = moving_rain(geometry, 16, {6, 2});
  const std::vector<float> depths = downscale(downscaler, geometry, rain, {0, 16}, {6, 2});
  EXPECT_TRUE(depths == downscale(downscaler, geometry, rain, {0, 16}, {6, 2}, 3));
  SequenceSums sums;
  sums.add(depths, 64, 64, {8, 8, 12}, 1);
  EXPECT_NEAR(sums.statistics().edges_in_space, 1, 0.1);
  EXPECT_NEAR(sums.statistics().edges_in_time, 1, 0.15);
}

// Two steps of two blocks, each of 2 x 2 cells; the left block is wet in the first step alone.
TEST(SequenceSums, EqualThoseWorkedByHand) {
  const std::vector<float> rates{4, 4, 0, 0, 4, 4, 0, 0, 0, 0, 0, 16, 0, 0, 0, 0};
  SequenceSums sums;
  sums.add(rates, 4, 2, {2, 2, 2}, 0.5);
  const SequenceStatistics found = sums.statistics();
  EXPECT_DOUBLE_EQ(found.wet_share, 5.0 / 16);
  EXPECT_NEAR(found.peak_mm_h, 16, 0.5);
  EXPECT_NEAR(found.peak_total_mm, 8, 0.25);
  EXPECT_DOUBLE_EQ(found.semivariances_mm_h[0], (4 + 4 + 16 + 16) / 20.0 / 2);
  EXPECT_DOUBLE_EQ(found.edges_in_space, (8 / 4.0) / (40 / 20.0));
  EXPECT_DOUBLE_EQ(found.persistence, 1 - (32 / 8.0) / (2 * (2 - 0.75 * 0.75)));
  EXPECT_DOUBLE_EQ(found.areal_reduction[0][1], 1);
  EXPECT_TRUE(std::isnan(found.areal_reduction[0][2]));
}

}  // namespace
}  // namespace ombros::downscale::test

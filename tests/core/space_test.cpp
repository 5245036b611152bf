#include <numbers>
#include <thread>

#include "core/catchment.hpp"
#include "core/grid_stack.hpp"
#include "core/random.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

constexpr Grid kGrid{5, 5, 10, 10, 4, 3};  // covers x 0 to 40, y 0 to 30

TEST(Grid, FindsCells) {
  EXPECT_EQ(kGrid.cell_at(0, 0), 0);
  EXPECT_EQ(kGrid.cell_at(39.9, 10), 7);
  EXPECT_FALSE(kGrid.cell_at(-0.1, 5));
  EXPECT_FALSE(kGrid.cell_at(5, 30));
  EXPECT_FALSE(kGrid.cell_at(kUnknown, 5));
  EXPECT_TRUE(kGrid.matches({5.05, 5, 10, 10, 4, 3}));
  EXPECT_FALSE(kGrid.matches({5, 5, 10.1, 10, 4, 3}));
}

TEST(Catchment, SharesLeaveOutHolesAndWhatIsOffTheGrid) {
  const Catchment catchment{
      "a", {{{-10, 0}, {20, 0}, {20, 10}, {-10, 10}}, {{12, 2}, {12, 7}, {16, 7}, {16, 2}}}};
  EXPECT_DOUBLE_EQ(catchment.area(), 280);
  EXPECT_NEAR(catchment.as_station().x, (300 * 5 - 20 * 14) / 280.0, 1e-12);
  const std::vector<CellShare> shares = cell_shares(catchment, kGrid);
  ASSERT_EQ(shares.size(), 2);
  EXPECT_NEAR(shares[0].share, 100.0 / 280, 1e-12);
  EXPECT_NEAR(shares[1].share, 80.0 / 280, 1e-12);
}

TEST(Catchment, SharesOfAnyStarSumToOne) {
  Random random(1, "test");
  for (int trial = 0; trial < 200; ++trial) {
    Catchment star{"star", {{}}};
    for (int i = 0; i < 17; ++i) {
      const double angle = 2 * std::numbers::pi * i / 17;
      const double radius = random.uniform(1, 15);
      star.rings[0].push_back({20 + radius * std::cos(angle), 15 + radius * std::sin(angle)});
    }
    double sum = 0;
    for (const CellShare& cell : cell_shares(star, kGrid)) {
      ASSERT_LE(cell.share * star.area(), 100 + 1e-9);
      sum += cell.share;
    }
    ASSERT_NEAR(sum, 1, 1e-8);
  }
}

TEST(GridStack, KeepsTheRecentlyUsedWithinItsBound) {
  std::vector<int64_t> reads;
  const auto read = [&](int64_t step) {
    reads.push_back(step);
    return std::vector<float>(12, static_cast<float>(step));
  };
  const GridStack stack(kGrid, {0, kDay, 9}, read, 400);  // room for two
  for (const int step : {0, 1, 0, 2, 0, 1}) EXPECT_EQ(stack.field(step)->at(11), step);
  EXPECT_THAT(reads, testing::ElementsAre(0, 1, 2, 1));

  const auto use = [&] {
    for (int i = 0; i < 3000; ++i) ASSERT_EQ(stack.field(i % 9)->at(0), i % 9);
  };
  const std::jthread other(use);
  use();
}

}  // namespace
}  // namespace ombros

// Cases small enough to work out on paper. The tests of `ombros report` compare with SciPy.

#include <gmock/gmock.h>

#include "core/tables.hpp"
#include "statistics/fields.hpp"
#include "statistics/scores.hpp"
#include "statistics/series.hpp"

namespace ombros {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::IsNan;

TEST(Series, SpellsEndAtGapsAndASolitaryDayNeedsDryNeighbours) {
  const Spells spells = spells_of(std::vector<float>{3, 0, 0.7F, 0.6F, 0, kMissing, 0, 1, 2}, 0.7);
  EXPECT_THAT(spells.wet, ElementsAre(1, 1, 2));
  EXPECT_THAT(spells.dry, ElementsAre(1, 2, 1));
  EXPECT_THAT(spells.solitary_mm, ElementsAre(0.7F));
}

TEST(Series, CalendarTotalsNeedNineTenthsOfTheirSteps) {
  std::vector<float> depths(12 + 29 + 31, 1);  // from 20 January of a leap year
  depths[20] = kMissing;
  const TimeAxis time{start_of({2020, 1, 20}), kDay, std::ssize(depths)};
  EXPECT_THAT(calendar_totals(time, depths, 1), ElementsAre(IsNan(), 29, 31));
  EXPECT_THAT(calendar_totals(time, depths, 12), ElementsAre(IsNan()));
}

TEST(Series, AGapIsNoDrought) {
  const MovingMeans means(std::vector<float>{4, 2, kMissing, 0, 8, 9});
  EXPECT_EQ(means.lowest(2), 3);
  EXPECT_THAT(means.lowest(4), IsNan());
}

TEST(Series, WhatDoesNotVaryHasNoCorrelation) {
  const std::vector<float> dry(20);
  EXPECT_THAT(partial_autocorrelations(dry, 3), Each(IsNan()));
  EXPECT_THAT(series_correlation(dry, dry), IsNan());
  EXPECT_THAT(quantiles({kMissing}, std::vector{0.5}), ElementsAre(IsNan()));
}

TEST(Fields, RainCellsJoinAtCornersAndPointAlongTheirLongAxis) {
  const std::vector<float> depths{1, 0, 0, 0, 5,  //
                                  0, 2, 0, 0, 5,  //
                                  0, 0, 3, 0, kMissing};
  const std::vector<RainCell> cells = rain_cells({0, 0, 1000, 1000, 5, 3}, depths, 0.2);
  ASSERT_EQ(cells.size(), 2);
  EXPECT_EQ(cells[0].cells, 3);
  EXPECT_EQ(cells[0].mean_mm, 2);
  EXPECT_NEAR(cells[0].orientation_deg, 45, 1e-9);
  EXPECT_NEAR(cells[1].orientation_deg, 90, 1e-9);
}

TEST(Fields, GroundThatRisesToTheNorthEastFacesSouthWest) {
  const std::vector<float> elevation{0, 1, 2, 1, 2, 3};
  EXPECT_THAT(aspects_deg({0, 0, 100, 100, 3, 2}, elevation), Each(testing::FloatEq(225)));
}

TEST(Fields, IncrementsDoNotWrapAroundRows) {
  RunningMean cubes;
  add_increments({0, 0, 1, 1, 3, 2}, std::vector<float>{0, 2, 1, 9, kMissing, 9}, 1, 0, 3, cubes);
  EXPECT_EQ(cubes.count, 2);
  EXPECT_EQ(cubes.mean(), 3.5);
}

TEST(Scores, CrpsRewardsSpreadThatHoldsTheObservation) {
  EXPECT_THAT(crps_of_sorted(std::vector{2.0}, 5), DoubleNear(3, 1e-12));
  EXPECT_THAT(crps_of_sorted(std::vector{0.0, 2.0}, 1), DoubleNear(0.5, 1e-12));
}

}  // namespace
}  // namespace ombros

// The path, the quantile mapping, the weather types and the draw of a day's images.

#include <map>

#include "methods/ds_fields/field/mapping.hpp"
#include "methods/ds_fields/field/path.hpp"
#include "methods/ds_fields/weather/day_ranking.hpp"
#include "methods/ds_fields/weather/weather_types.hpp"
#include "samples.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::ds_fields {
namespace {

using testing::ElementsAre;

TEST(Path, WavesComeAfterTheirNeighboursWhichAreTheNearestInformedCells) {
  const Grid grid = samples::grid(13, 17);
  const Terrain terrain(grid, samples::all_cells(grid), {}, {});
  std::vector<float> field(grid.cells(), kMissing);
  field[30] = field[200] = 1;
  Random random(1, "path");
  LocalContext context;
  const Path path(terrain, field, 5, random, context);
  ASSERT_EQ(path.size(), grid.cells() - 2);

  std::vector<int> informed{30, 200};
  for (int step = 0; step < path.size(); ++step) {
    const int cell = path.cell(step);
    std::vector<int> lengths;
    lengths.reserve(informed.size());
    for (const int other : informed) {
      lengths.push_back(Lag{other / 17 - cell / 17, other % 17 - cell % 17}.squared_length());
    }
    std::ranges::sort(lengths);
    lengths.resize(std::min<size_t>(5, lengths.size()));
    ASSERT_TRUE(std::ranges::equal(path.neighbours(step), lengths, {}, &Lag::squared_length));
    informed.push_back(cell);
  }
  for (const std::vector<int>& wave : path.waves(0, path.size())) {
    for (const int step : wave) {
      for (const Lag& lag : path.neighbours(step)) {
        ASSERT_EQ(field[path.cell(step) + lag.rows * 17 + lag.columns], 1);
      }
    }
    for (const int step : wave) field[path.cell(step)] = 1;
  }
  EXPECT_THAT(field, testing::Each(1));
}

TEST(Mapping, GoesByRankLeavesKnownCellsAndGrowsRainFromItsEdge) {
  const Grid grid = samples::grid(1, 6);
  const Terrain terrain(grid, samples::all_cells(grid), {}, {});
  std::vector<float> field{0, 0, 0, 3, 7, 5};
  const std::vector<float> known{kMissing, kMissing, kMissing, kMissing, kMissing, 5};
  map_quantiles(field, known, {{0, 0, 1, 10, 20, 30}}, terrain);
  EXPECT_THAT(field, ElementsAre(0, 0, 1, 10, 30, 5));
}

TEST(Mapping, SmoothingRemovesSpeckleAndKeepsEveryValue) {
  const Grid grid = samples::grid(30, 30);
  const Terrain terrain(grid, samples::all_cells(grid), {}, {});
  Random random(2, "speckle");
  const std::vector<float> clean = samples::showers(grid, 10, random);
  const Target target = target_of(clean, terrain, 0.2F);
  std::vector<float> field = clean;
  smooth_ranks(field, {}, target, terrain);
  EXPECT_EQ(field, clean);

  for (int i = 0; i < 20; ++i) std::swap(field[random.below(900)], field[random.below(900)]);
  ASSERT_GT(roughness(field, terrain), 2 * target.roughness);
  smooth_ranks(field, {}, target, terrain);
  EXPECT_NEAR(roughness(field, terrain) / target.roughness, 1, 0.2);
  EXPECT_EQ(target_of(field, terrain, 0.2F).sorted_mm, target.sorted_mm);
}

TEST(Mapping, MixturesDrawnBothWaysKeepTheDistributionOfThePair) {
  const std::array pair{Target{{0, 0, 0, 1, 3, 5, 7, 9, 11, 13}},
                        Target{{0, 2, 4, 6, 8, 10, 12, 14, 16, 90}}};
  Random random(3, "mixture");
  constexpr int kDraws = 20000;
  std::map<float, double> counts;
  int mixed = 0;
  for (int i = 0; i < 2 * kDraws; ++i) {
    const Target target = mixture(pair[i % 2], pair[1 - i % 2], 0.2F, random);
    ASSERT_TRUE(std::ranges::is_sorted(target.sorted_mm));
    ASSERT_EQ(std::ranges::count(target.sorted_mm, 0), i % 2 == 0 ? 3 : 1);
    mixed += static_cast<int>(target.sorted_mm != pair[i % 2].sorted_mm);
    for (const float value : target.sorted_mm) counts[value] += 1.0 / kDraws;
  }
  EXPECT_GT(mixed, kDraws / 2);
  for (const auto& [value, count] : counts) EXPECT_NEAR(count, value == 0 ? 4 : 1, 0.015) << value;
}

Summary day_with(float north_west_mm, float south_east_mm) {
  return {2, (north_west_mm + south_east_mm) / 2, 1, {north_west_mm, south_east_mm}};
}

TEST(WeatherTypes, FollowTheTableOfThePaper) {
  std::vector<Summary> training(50, day_with(0, 0));
  for (int i = 0; i <= 10; ++i) {
    training.push_back(day_with(1.0F + i, 0.5F));
    training.push_back(day_with(0.5F, 10.0F + 10 * i));
  }
  const WeatherTypes types(training, std::vector{0.6, 0.9}, 0.2F);
  EXPECT_THAT(types.limits_mm(), ElementsAre(ElementsAre(7, 10), ElementsAre(70, 100)));
  const std::vector<std::string> names = WeatherTypes::names(2, false);
  const auto name = [&](float north_west, float south_east) {
    return names[types.of(day_with(north_west, south_east))];
  };
  EXPECT_EQ(name(0.4F, 0), "dry");
  EXPECT_EQ(name(7, 1), "weak_nw");
  EXPECT_EQ(name(1, 8), "weak_se");
  EXPECT_EQ(name(8, 1), "moderate_nw");
  EXPECT_EQ(name(1, 100), "moderate_se");
  EXPECT_EQ(name(11, 1), "strong_nw");
  EXPECT_EQ(types.of(day_with(1, 101)), 6);
}

TEST(WeatherTypes, TheDiagonalHasTheNorthWestOnItsLeft) {
  const Grid grid = samples::grid(2, 4);
  const std::vector<float> field{1, 1, 1, kMissing, 5, 5, 5, 1};  // the southern row first
  const Summary summary = Summary::of(field, grid, SplitLine::of({}, grid), 2);
  EXPECT_THAT(summary.side_mean_mm, ElementsAre(4, 1));
  EXPECT_EQ(summary.cells, 7);
  EXPECT_FLOAT_EQ(summary.wet_share, 3.0F / 7);
}

TEST(DayRanking, DrawsMatchesAlikeAndTheOthersByGeometricRank) {
  const Neighbourhood any_season{1, 1, 1};
  const std::vector<float> record{30, 1, kMissing, 0, 10, 100, 2, 20, 50, 60, 70, 80};
  const DayRanking ranking({0, {{record, {1, 1, 0.05}}}, {any_season, any_season}, 0.4});
  const std::vector<int32_t> candidates{0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 11};
  const std::vector<Daily> given{{5, {0}}};
  Random random(4, "days");
  constexpr int kDraws = 40000;
  const std::vector<int32_t> days = ranking.draw(given, 5, candidates, kDraws, random);
  const auto share = [&](int day) {
    return static_cast<double>(std::ranges::count(days, day)) / kDraws;
  };
  const double met = 1 - std::pow(0.6, 10);
  for (const int match : {1, 3, 6}) EXPECT_NEAR(share(match), (1 - 0.216) / 3 / met, 0.009);
  EXPECT_NEAR(share(4), 0.216 * 0.4 / met, 0.006);
  EXPECT_NEAR(share(0), 0.216 * 0.6 * 0.4 / met, 0.005);
  EXPECT_EQ(share(2), 0);
  EXPECT_EQ(share(7), 0);
}

}  // namespace
}  // namespace ombros::ds_fields

// Ranks, the rain distribution and the weights of shifts, against values worked by hand.

#include "methods/phase_annealing/model/rain_distribution.hpp"
#include "methods/phase_annealing/model/regional_distribution.hpp"
#include "methods/phase_annealing/model/wind.hpp"
#include "numerics/normal.hpp"
#include "storm.hpp"

namespace ombros::phase_annealing {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

/// 20 dry cells, then 1, 2, ..., 80 mm: the quantile u has 100 u - 19.5 mm.
RadarPattern ramp() {
  std::vector<float> depths_mm(100);
  for (int cell = 20; cell < 100; ++cell) depths_mm[cell] = static_cast<float>(cell - 19);
  return {km_grid(10, 10), depths_mm, 0.1};
}

RainDistribution paired(const RadarPattern& radar, const std::vector<double>& gauges_mm,
                        std::vector<double> quantiles, const DistributionRule& rule) {
  for (double& value : quantiles) value = normal_quantile(value);
  return {radar, gauges_mm, quantiles, rule};
}

TEST(RadarPattern, OrdersDryCellsByDistanceAndFillsMissingOnes) {
  std::vector<float> depths_mm(7 * 3);
  depths_mm[7] = 4;
  depths_mm[8] = 0.05F;
  depths_mm[13] = kMissing;
  const RadarPattern radar(km_grid(7, 3), depths_mm, 0.1);
  EXPECT_DOUBLE_EQ(radar.dry_share, 19.0 / 20);
  EXPECT_DOUBLE_EQ(radar.scores[7], normal_quantile(19.5 / 20));
  for (int cell = 7; cell < 12; ++cell) EXPECT_GT(radar.scores[cell], radar.scores[cell + 1]);
  EXPECT_THAT(radar.scores[13], testing::AnyOf(radar.scores[6], radar.scores[12]));
  std::ranges::replace(depths_mm, 0.0F, 0.01F);
  EXPECT_EQ(RadarPattern(km_grid(7, 3), depths_mm, 0.1).scores, radar.scores);
  depths_mm[8] = 0.7F;  // a little below 0.7 in double precision
  EXPECT_DOUBLE_EQ(RadarPattern(km_grid(7, 3), depths_mm, 0.7).dry_share, 18.0 / 20);
}

TEST(RainDistribution, PairsSortedDepthsWithSortedQuantiles) {
  const RadarPattern radar = ramp();
  const auto g = paired(radar, {8, 2, 4}, {0.4, 0.6, 0.8}, {Tail::limited, false});
  EXPECT_EQ(g.depth_mm(0.2), 0);
  EXPECT_NEAR(g.depth_mm(0.3), 1, 1e-9);
  EXPECT_NEAR(g.depth_mm(0.7), 6, 1e-9);
  EXPECT_NEAR(normal_cdf(g.gauge_scores()[0]), 0.8, 1e-9);
  EXPECT_NEAR(normal_cdf(g.gauge_scores()[1]), 0.4, 1e-9);
}

TEST(RainDistribution, HasThreeTails) {
  const RadarPattern radar = ramp();
  const auto at = [&](Tail tail, double quantile) {
    return paired(radar, {2, 4, 8}, {0.4, 0.6, 0.8}, {tail, false}).depth_mm(quantile);
  };
  EXPECT_NEAR(at(Tail::exponential, 0.96), 16, 1e-9);  // 0.04 is 0.2 squared
  EXPECT_NEAR(at(Tail::limited, 0.96), 8 + 0.16 * 20, 1e-9);
  EXPECT_NEAR(at(Tail::radar, 0.96), 8 + std::pow(0.25, 0.75) * 16, 1e-9);
  const auto steep = paired(radar, {2, 4, 8}, {0.4, 0.79, 0.8}, {Tail::limited, false});
  EXPECT_NEAR(steep.depth_mm(0.96), 16, 1e-9);
}

TEST(RainDistribution, LeavesARadarThatIsRightButForAFactor) {
  const RadarPattern radar = ramp();
  const auto g = paired(radar, {12, 22, 62, 142}, {0.255, 0.305, 0.505, 0.905}, {});
  for (const double u : {0.23, 0.4, 0.7, 0.9})
    EXPECT_NEAR(g.depth_mm(u), 2 * radar.depth_mm(u), 1e-6);
}

TEST(RainDistribution, GaugesMoveTheDryShareBothWays) {
  const RadarPattern radar = ramp();
  const double raised = paired(radar, {0, 0, 3}, {0.1, 0.5, 0.9}, {}).dry_share();
  EXPECT_NEAR(raised, normal_cdf(0.25), 1e-9);
  EXPECT_LT(paired(radar, {1, 2, 3}, {0.15, 0.5, 0.9}, {}).dry_share(), 0.15);
  EXPECT_DOUBLE_EQ(paired(radar, {0, 2, 3}, {0.05, 0.5, 0.9}, {}).dry_share(), 0.2);
}

TEST(RainDistribution, IsMonotoneAndMeetsAnyGauges) {
  Random random(1, "cases");
  const auto depth_mm = [&](double dry_chance) {
    return random.uniform() < dry_chance ? 0 : std::round(std::exp(2 * random.normal()) * 5) / 5;
  };
  for (int trial = 0; trial < 3000; ++trial) {
    const double radar_dry = random.uniform(-0.3, 1.2);
    const double gauges_dry = random.uniform(-0.3, 1.2);
    std::vector<float> field(36);
    for (float& cell : field) cell = static_cast<float>(depth_mm(radar_dry));
    const RadarPattern radar(km_grid(6, 6), field, 0.3);
    std::vector<double> gauges_mm(random.below(9));
    std::vector<double> scores;
    for (double& gauge_mm : gauges_mm) {
      gauge_mm = depth_mm(gauges_dry);
      scores.push_back(std::round(4 * random.normal()) / 2);
    }
    const RainDistribution g(radar, gauges_mm, scores, {Tail(trial % 3), trial % 2 == 0});
    for (size_t k = 0; k < scores.size(); ++k) {
      ASSERT_TRUE(std::isfinite(g.gauge_scores()[k])) << trial;
      ASSERT_NEAR(g.depth_mm(normal_cdf(g.gauge_scores()[k])), gauges_mm[k], 1e-3) << trial;
    }
    double last_mm = 0;
    for (int step = 0; step <= 200; ++step) {
      const double next_mm = g.depth_mm(step / 200.0);
      ASSERT_TRUE(std::isfinite(next_mm) && next_mm >= last_mm) << trial;
      last_mm = next_mm;
    }
  }
}

TEST(Wind, WeighsShiftsAsPublished) {
  const auto weights = [](const std::vector<double>& rho) { return published_weights(rho); };
  EXPECT_THAT(weights({0.5, 0.6, 0.8, 0.5, kUnknown}),
              Pointwise(DoubleNear(1e-12), {0.0, 0.36, 0.64, 0.0, 0.0}));
  EXPECT_THAT(weights({0.9, 0.6}), testing::ElementsAre(1, 0));
  EXPECT_THAT(weights({-0.8, -0.5, 0.2}), testing::ElementsAre(0, 0, 1));
  EXPECT_THAT(weights({kUnknown, kUnknown}), testing::ElementsAre(1, 0));
}

TEST(Wind, DropsTheLightestHalfPerCent) {
  EXPECT_THAT(
      without_lightest({0.003, 0.596, 0.001, 0.396, 0.004}),
      Pointwise(DoubleNear(1e-12), {0.0, 0.596 / 0.996, 0.0, 0.396 / 0.996, 0.004 / 0.996}));
}

TEST(Regions, GiveEveryCellAWholeWeightAndEveryGaugeItsDepth) {
  const Grid grid = km_grid(40, 25);
  const RadarPattern radar = ramp();
  GaugeCells gauges{random_cells(grid, 90, 1)};
  Random random(1, "depths");
  for (int g = 0; g < 90; ++g) gauges.depths_mm.push_back(g % 9 == 0 ? 0 : random.uniform(1, 50));
  const Regions regions(grid, gauges, 10);
  ASSERT_GT(regions.size(), 20);
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    double sum = 0;
    for (const Regions::Share& share : regions.shares(cell / 40, cell % 40)) sum += share.weight;
    ASSERT_NEAR(sum, 1, 1e-12);
  }
  const RegionalDistribution distribution(grid, regions, gauges, [&](int64_t node) {
    std::vector<double> depths_mm;
    std::vector<double> scores;
    for (const int64_t g : regions.gauges_of(node)) {
      depths_mm.push_back(gauges.depths_mm[g]);
      scores.push_back(random.normal());
    }
    EXPECT_GE(scores.size(), 10);
    return RainDistribution(radar, depths_mm, scores, {Tail::limited, false});
  });
  for (int g = 0; g < 90; ++g) {
    const int64_t cell = gauges.cells[g];
    EXPECT_NEAR(distribution.depth_mm(cell / 40, cell % 40, distribution.gauge_scores()[g]),
                gauges.depths_mm[g], 0.01);
  }
}

TEST(Wind, MoreGaugesSharpenTheLikelihood) {
  const std::vector rho{0.6, 0.9, -0.95};
  const double odds = (0.64 + 0.1) / (0.19 + 0.1);
  EXPECT_NEAR(likelihood_weights(rho, 10)[0], 1 / (1 + odds * odds), 1e-12);
  EXPECT_EQ(likelihood_weights(rho, 10)[2], 0);
  EXPECT_NEAR(likelihood_weights(rho, 5000)[1], 1, 1e-12);
}

TEST(Wind, CandidatesFillADiscFromItsCentre) {
  const std::vector<Shift> shifts = candidate_shifts(km_grid(30, 30), 2000);
  EXPECT_EQ(shifts.size(), 13);
  EXPECT_EQ(std::pair(shifts[0].columns, shifts[0].rows), std::pair(0L, 0L));
  const std::vector<double> cells{1, 2, 3, 4, 5, 6, 7, 8, 9};
  EXPECT_THAT(shifted(km_grid(3, 3), cells, {1, -1}),
              testing::ElementsAre(4, 4, 5, 7, 7, 8, 7, 7, 8));
}

}  // namespace
}  // namespace ombros::phase_annealing

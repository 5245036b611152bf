#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "core/aligned_vector.hpp"
#include "core/random.hpp"
#include "scenes.hpp"
#include "statistics/correlation.hpp"

namespace ombros::downscale::test {
namespace {

TEST(FieldSynthesis, EqualsThePlainSumOfModes) {
  constexpr int64_t kRows = 6;
  constexpr int64_t kColumns = 10;
  const FieldSynthesis synthesis(kRows, kColumns);
  Random random(1, "test");
  AlignedVector<float> spectrum(2 * synthesis.modes());
  for (float& value : spectrum) value = static_cast<float>(random.normal());
  std::vector<float> window(5 * 7);
  synthesis.sum(spectrum, window, 7);
  for (int64_t cell = 0; cell < std::ssize(window); ++cell) {
    double sum = 0;
    for (int64_t mode = 0; mode < synthesis.modes(); ++mode) {
      const int64_t u = mode / kRows;
      const int64_t y = cell / 7;
      const double angle = 2 * std::numbers::pi *
                           (static_cast<double>(mode % kRows * y) / kRows +
                            static_cast<double>(u * (cell % 7)) / kColumns);
      sum += (u == 0 ? 1 : 2) *
             (spectrum[2 * mode] * std::cos(angle) - spectrum[2 * mode + 1] * std::sin(angle));
    }
    EXPECT_NEAR(window[cell], sum, 1e-4) << cell;
  }
}

TEST(Noise, IsAFunctionOfTimeAloneAcrossEpochs) {
  const Geometry geometry = square_geometry(16);
  const auto from = [&](int64_t first) {
    return moving_noise(geometry, plain_model(), 1, first, 2 * kEpochSteps + 3 - first, {7, -3});
  };
  const std::vector<float> late = from(2 * kEpochSteps + 1);
  const std::vector<float> early = from(-5);
  EXPECT_TRUE(std::equal(late.rbegin(), late.rend(), early.rbegin()));
}

// 10 m/s is 3 cells a step. With knots L steps apart a mode turns by pi / 2 L in a step, so the
// correlation along the track is about cos(pi / 2 L): 0.997 for L = 20, and lifetimes scatter.
TEST(Noise, MovesWithTheStormAndHasNoSeamBetweenEpochs) {
  const Geometry geometry = square_geometry(32);
  const std::vector<float> fields =
      moving_noise(geometry, plain_model(24 * 300), 1, kEpochSteps - 3, 6, {10, -10.0 / 3});
  for (int64_t step = 0; step < 5; ++step) {
    CorrelationSums along;
    CorrelationSums in_place;
    for (int64_t cell = 32; cell < 1024; ++cell) {
      if (cell % 32 >= 29) continue;
      along.add(fields[step * 1024 + cell], fields[(step + 1) * 1024 + cell - 32 + 3]);
      in_place.add(fields[step * 1024 + cell], fields[(step + 1) * 1024 + cell]);
    }
    EXPECT_GT(along.correlation(), 0.985) << step;
    EXPECT_LT(in_place.correlation(), 0.7) << step;
  }
}

// What the lattice leaves out of the cells' noise must be the variance that the solver allows for.
TEST(Noise, OnTheLatticeLacksOnlyTheUnresolvedVariance) {
  const Geometry geometry{Blocks::regular({500, 500, 1000, 1000, 36, 36}, 12, 12),
                          {5 * kMinute, kHour, 12000, 12000, 12000, true}};
  ASSERT_EQ(geometry.lattice.spacing(), 3);
  const Model model = plain_model(120);
  constexpr int64_t kSteps = 200;
  const std::vector<float> cells = moving_noise(geometry, model, 1, 0, kSteps, {4, 2});
  const std::vector<float> nodes = moving_noise(geometry, model, 3, 0, kSteps, {4, 2});
  double squares = 0;
  for (int64_t i = 0; i < std::ssize(nodes); ++i) {
    squares += std::pow(cells[(i / 12 * 3 + 1) * 36 + i % 12 * 3 + 1] - nodes[i], 2);
  }
  const Torus torus(geometry.blocks.grid, geometry.lattice, geometry.scales);
  const double expected = Noise(model, geometry.scales, torus, 1, 1).unresolved(0).at(1);
  const auto count = static_cast<double>(nodes.size());
  EXPECT_NEAR(squares / count / expected, 1, 5 * std::sqrt(2 / count));
}

TEST(SlowWave, IsStandardNormalBetweenItsKnots) {
  constexpr int kDraws = 4000;
  double squares = 0;
  CorrelationSums lagged;
  for (int member = 0; member < kDraws; ++member) {
    const SlowWave wave{1, "test", member, 0, 1000};
    squares += std::pow(wave.at(-700), 2);
    lagged.add(wave.at(-700), wave.at(-200));
  }
  EXPECT_NEAR(squares / kDraws, 1, 4 * std::sqrt(2.0 / kDraws));
  EXPECT_NEAR(lagged.correlation(), std::cos(std::numbers::pi / 4), 4 * 0.5 / std::sqrt(kDraws));
}

}  // namespace
}  // namespace ombros::downscale::test

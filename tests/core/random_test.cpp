#include "core/random.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <map>
#include <set>

namespace ombros {
namespace {

constexpr int kDraws = 200000;

/// The mean and the variance, each within 4.5 of its standard errors.
void expect_moments(const std::function<double()>& draw, double mean, double variance,
                    double excess_kurtosis) {
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < kDraws; ++i) {
    const double offset = draw() - mean;
    sum += offset;
    squares += offset * offset;
  }
  EXPECT_NEAR(sum / kDraws, 0, 4.5 * std::sqrt(variance / kDraws));
  EXPECT_NEAR(squares / kDraws, variance,
              4.5 * variance * std::sqrt((2 + excess_kurtosis) / kDraws));
}

// From NumPy's Philox with the same key and counter. Every stored ensemble depends on these bits.
TEST(Random, IsPhilox) {
  Random random(42, "test", 7, 3, 1);
  EXPECT_EQ(random.bits(), 9891507750947909377U);
  for (int i = 0; i < 3; ++i) random.bits();
  EXPECT_EQ(random.bits(), 5720748863177456630U);
}

TEST(Random, EveryPartOfTheKeyMatters) {
  std::set<uint64_t> firsts;
  for (Random random : {Random(1, "a"), Random(2, "a"), Random(1, "b"), Random(1, "a", 1),
                        Random(1, "a", 0, 1), Random(1, "a", 0, 0, 1), Random(1, "a", 0, -1)}) {
    firsts.insert(random.bits());
  }
  EXPECT_EQ(firsts.size(), 7);
}

TEST(Random, DistributionsHaveTheirMoments) {
  Random random(3, "test");
  expect_moments([&] { return random.uniform(); }, 0.5, 1.0 / 12, -1.2);
  expect_moments([&] { return static_cast<double>(random.below(7)); }, 3, 4, -1.25);
  expect_moments([&] { return random.exponential(); }, 1, 1, 6);
  expect_moments([&] { return random.normal(); }, 0, 1, 0);
  for (const double shape : {0.1, 0.7, 1.0, 12.0}) {
    expect_moments([&] { return random.gamma(shape); }, shape, shape, 6 / shape);
  }
  for (const double mean : {0.05, 3.0, 15.9, 16.0, 400.0, 1e7}) {
    expect_moments([&] { return static_cast<double>(random.poisson(mean)); }, mean, mean, 1 / mean);
  }
  EXPECT_EQ(random.poisson(0), 0);
}

TEST(Random, PoissonCountsFollowTheirMass) {
  Random random(4, "test");
  for (const double mean : {6.0, 30.0}) {
    std::map<int64_t, double> counts;
    for (int i = 0; i < kDraws; ++i) ++counts[random.poisson(mean)];
    double expected = kDraws * std::exp(-mean);
    for (int k = 0; k < 2 * mean; ++k) {
      EXPECT_NEAR(counts[k], expected, 4.5 * std::sqrt(expected) + 1) << mean << " " << k;
      expected *= mean / (k + 1);
    }
  }
}

TEST(Random, ShufflesIntoEveryOrderEquallyOften) {
  Random random(5, "test");
  std::map<std::array<int, 3>, int> counts;
  for (int i = 0; i < 60000; ++i) {
    std::array<int, 3> order{0, 1, 2};
    random.shuffle(std::span<int>(order));
    ++counts[order];
  }
  ASSERT_EQ(counts.size(), 6);
  for (const auto& [order, count] : counts)
    EXPECT_NEAR(count, 10000, 4.5 * std::sqrt(10000 * 5.0 / 6));
}

}  // namespace
}  // namespace ombros

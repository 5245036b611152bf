#include "numerics/normal.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace ombros {
namespace {

TEST(Normal, MatchesTabulatedValues) {
  EXPECT_NEAR(normal_pdf(1), 0.24197072451914337, 1e-15);
  EXPECT_NEAR(normal_cdf(1), 0.8413447460685429, 1e-15);
  EXPECT_NEAR(normal_cdf(-10) / 7.61985302416047e-24, 1, 1e-12);
  EXPECT_NEAR(normal_quantile(0.975), 1.959963984540054, 1e-14);
}

TEST(Normal, QuantileInvertsTheDistributionToItsEnds) {
  for (const double z : {-37.0, -8.0, -1.0, 0.0, 0.3, 4.0}) {
    EXPECT_NEAR(normal_quantile(normal_cdf(z)), z, 1e-10);
  }
  EXPECT_EQ(normal_quantile(0), -INFINITY);
  EXPECT_EQ(normal_quantile(1), INFINITY);
  EXPECT_TRUE(std::isnan(normal_quantile(1.5)));
}

TEST(Normal, TruncatedDrawsHaveTheRightMoments) {
  constexpr int kDraws = 40000;
  for (const double low : {-3.0, -0.31, -0.29, 0.0, 2.0, 25.0}) {
    Random random(1, "test");
    const double mean = normal_pdf(low) / normal_cdf(-low);
    const double variance = 1 + low * mean - mean * mean;
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < kDraws; ++i) {
      const double z = draw_normal_above(random, low);
      ASSERT_GE(z, low);
      sum += z - mean;
      squares += (z - mean) * (z - mean);
    }
    EXPECT_NEAR(sum / kDraws, 0, 4 * std::sqrt(variance / kDraws)) << low;
    // The kurtosis is at most the exponential's 9.
    EXPECT_NEAR(squares / kDraws / variance, 1, 4 * std::sqrt(8.0 / kDraws)) << low;
    EXPECT_LE(draw_normal_below(random, -low), -low);
  }
}

}  // namespace
}  // namespace ombros

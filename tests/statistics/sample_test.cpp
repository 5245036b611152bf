#include "statistics/sample.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "core/tables.hpp"

namespace ombros {
namespace {

// The values are SciPy's for the same numbers.
TEST(Sample, AgreesWithSciPyAndLeavesOutGaps) {
  const std::vector<double> a{3, 1, kUnknown, 4, 1, 5, 9};
  const std::vector<double> b{2, 7, 1, 8, 2, kUnknown, 8};
  EXPECT_DOUBLE_EQ(mean(a), 23.0 / 6);
  EXPECT_NEAR(variance(a), 8.966666666666665, 1e-12);
  EXPECT_DOUBLE_EQ(quantile(a, 0.9), 7);
  EXPECT_EQ(quantile(a, 1), 9);
  EXPECT_THAT(mid_ranks(a), testing::ElementsAre(3, 1.5, testing::IsNan(), 4, 1.5, 5, 6));
  EXPECT_NEAR(correlation(a, b), 0.5297507578638223, 1e-12);
  EXPECT_NEAR(rank_correlation(a, b), 0.7299963950884315, 1e-12);
}

TEST(Sample, WhatDoesNotExistIsNan) {
  const std::vector<double> constant{2, 2};
  EXPECT_TRUE(std::isnan(mean({})));
  EXPECT_TRUE(std::isnan(quantile({}, 0.5)));
  EXPECT_TRUE(std::isnan(variance(std::vector<double>{1})));
  EXPECT_TRUE(std::isnan(correlation(constant, constant)));
}

}  // namespace
}  // namespace ombros

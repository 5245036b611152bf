#include "numerics/least_squares.hpp"

#include <gtest/gtest.h>

#include <array>

namespace ombros {
namespace {

const Residuals kCurvedValley = [](std::span<const double> x, std::vector<double>& values) {
  values = {10 * (x[1] - x[0] * x[0]), 1 - x[0]};
};

TEST(LeastSquares, FollowsRosenbrocksValleyToItsEnd) {
  const Minimum best =
      minimise_squares(kCurvedValley, {{-5, -5}, {5, 5}}, std::array{-1.2, 1.0}, {200, 1e-14});
  EXPECT_NEAR(best.at[0], 1, 1e-4);
  EXPECT_NEAR(best.at[1], 1, 1e-4);
}

TEST(LeastSquares, SlidesAlongALimitAndHoldsAFixedVariable) {
  for (const double low : {-5.0, 0.5}) {
    const Minimum best =
        minimise_squares(kCurvedValley, {{low, -5}, {0.5, 5}}, std::array{3.0, 2.0}, {200, 1e-14});
    EXPECT_EQ(best.at[0], 0.5);
    EXPECT_NEAR(best.at[1], 0.25, 1e-6);
    EXPECT_NEAR(best.value, 0.25, 1e-9);
  }
}

}  // namespace
}  // namespace ombros

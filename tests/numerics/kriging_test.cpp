#include "numerics/kriging.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <vector>

namespace ombros {
namespace {

// On a line, an exponential covariance gives weight to the two neighbours alone.
TEST(Kriging, MatchesTheMarkovWeightsOnALine) {
  const auto covariances = [](const std::vector<double>& targets) {
    std::vector<double> values;
    for (const double datum : {0.0, 1.0, 3.0}) {
      for (const double target : targets) values.push_back(std::exp(-std::abs(datum - target)));
    }
    return values;
  };
  std::vector<double> rows = covariances({1, 2.5});
  solve_simple_kriging(covariances({0, 1, 3}), rows);
  const std::vector<double> expected{
      0, 0, 1, std::sinh(0.5) / std::sinh(2), 0, std::sinh(1.5) / std::sinh(2)};
  EXPECT_THAT(rows, testing::Pointwise(testing::DoubleNear(1e-12), expected));
}

TEST(Kriging, RefusesTwoDataAtOnePlace) {
  const std::vector<double> among{1, 1, 1, 1};
  std::vector<double> rows{0.5, 0.5};
  EXPECT_THROW(solve_simple_kriging(among, rows), std::domain_error);
}

}  // namespace
}  // namespace ombros

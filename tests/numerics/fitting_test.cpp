// Minimisation, non-negative least squares, quadrature and kriged surfaces.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "core/errors.hpp"
#include "core/random.hpp"
#include "core/tables.hpp"
#include "numerics/gauss_legendre.hpp"
#include "numerics/nonnegative_least_squares.hpp"
#include "numerics/optimise.hpp"
#include "numerics/surfaces.hpp"

namespace ombros {
namespace {

/// Has a local minimum near every pair of integers, and the lowest at (2, -1).
double egg_box(std::span<const double> x) {
  const auto wave = [](double u) { return u * u + 3 - 3 * std::cos(2 * std::numbers::pi * u); };
  return wave(x[0] - 2) + wave(x[1] + 1);
}

TEST(Optimise, FindsTheLowestOfManyMinimaAndRepeatsItself) {
  const Box box{{-5, -5}, {5, 5}};
  const Minimum rough = search_globally(egg_box, box, 1500, 1);
  EXPECT_EQ(search_globally(egg_box, box, 1500, 1).at, rough.at);
  const Minimum best = search_locally(egg_box, box, rough.at, {.first_step = 0.01});
  EXPECT_NEAR(best.at[0], 2, 1e-4);
  EXPECT_NEAR(best.at[1], -1, 1e-4);
}

TEST(Optimise, KeepsToTheBoxAndAvoidsWhatIsNotFinite) {
  const Objective bowl = [](std::span<const double> x) {
    return x[0] < -0.5 ? kUnknown : (x[0] - 3) * (x[0] - 3) + x[1] * x[1];
  };
  EXPECT_EQ(search_locally(bowl, {{-1, 4}, {1, 4}}, std::vector{-0.4, 0.0}).at,
            (std::vector{1.0, 4.0}));
}

TEST(Optimise, PassesOnAStop) {
  int calls = 0;
  const Objective stopping = [&](std::span<const double> x) {
    if (++calls == 10) throw Stopped("stop");
    return egg_box(x);
  };
  EXPECT_THROW(static_cast<void>(search_globally(stopping, {{0, 0}, {1, 1}}, 1000, 1)), Stopped);
  EXPECT_EQ(calls, 10);
}

TEST(NonnegativeLeastSquares, MeetsTheConditionsOfAnOptimum) {
  Random random(1, "matrices");
  for (int trial = 0; trial < 50; ++trial) {
    const size_t rows = 1 + random.below(8);
    const size_t columns = 1 + random.below(8);
    std::vector<double> matrix(rows * columns);
    std::vector<double> right(rows);
    for (double& value : matrix) value = random.uniform();
    for (double& value : right) value = random.uniform(-0.2, 1);
    for (size_t r = 0; r < rows; ++r) matrix[r * columns] = matrix[(r + 1) * columns - 1];
    const std::vector<double> x = nonnegative_least_squares(matrix, right);
    for (size_t i = 0; i < matrix.size(); ++i) right[i / columns] -= matrix[i] * x[i % columns];
    for (size_t c = 0; c < columns; ++c) {
      double gain = 0;
      for (size_t r = 0; r < rows; ++r) gain += matrix[r * columns + c] * right[r];
      EXPECT_GE(x[c], 0);
      EXPECT_LT(x[c] > 0 ? std::abs(gain) : gain, 1e-8);
    }
  }
}

TEST(GaussLegendre, IsExactForPolynomials) {
  for (const int count : {1, 5, 64}) {
    double sum = 0;
    for (const QuadratureNode& node : gauss_legendre(count)) {
      sum += node.weight * std::pow(node.at, 2 * count - 1);
    }
    EXPECT_NEAR(sum * 2 * count, 1, 1e-12);
  }
}

TEST(Surfaces, PassThroughTheNodesAndUseElevationOnlyWhereItExplainsThem) {
  Random random(1, "nodes");
  std::vector<GroundPoint> nodes;
  std::vector<double> by_height;
  std::vector<double> by_place;
  for (int i = 0; i < 20; ++i) {
    nodes.push_back({random.uniform(0, 50), random.uniform(0, 50), random.uniform(0, 1000)});
    by_height.push_back(nodes.back().elevation_m / 1000 + nodes.back().x_km / 500);
    by_place.push_back(nodes.back().x_km / 50);
  }
  EXPECT_FALSE(Surfaces(nodes, {by_place}, true).elevation_helps());
  std::vector<double> with_gap = by_height;
  with_gap[0] = kUnknown;
  const Surfaces surfaces(nodes, {by_height, with_gap, std::vector(20, kUnknown)}, true);
  std::vector<double> values(3);
  surfaces.at(nodes[0], values);
  EXPECT_NEAR(values[0], by_height[0], 1e-6);
  EXPECT_NEAR(values[1], by_height[0], 0.05);
  EXPECT_TRUE(std::isnan(values[2]));
  surfaces.at({25, 25, 9000}, values);
  EXPECT_NEAR(values[0], surfaces.highest_m() / 1000 + 0.05, 0.05);
}

}  // namespace
}  // namespace ombros

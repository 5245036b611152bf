#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>

#include "core/random.hpp"
#include "methods/in_memory.hpp"
#include "numerics/block_toeplitz.hpp"
#include "numerics/cholesky.hpp"
#include "numerics/products.hpp"

namespace ombros {
namespace {

template <typename T>
Matrix<T> random_matrix(int64_t rows, int64_t columns, Random& random) {
  Matrix<T> matrix(rows, columns);
  for (int64_t i = 0; i < rows * columns; ++i) matrix[i / columns][i % columns] = random.normal();
  return matrix;
}

/// Of a pattern that drifts along the series, so that no block but the first is symmetric.
Matrix<double> drifting_covariance(int64_t width, int64_t steps) {
  Matrix<double> matrix(width * steps, width * steps);
  for (int64_t i = 0; i < matrix.rows(); ++i) {
    for (int64_t j = 0; j < matrix.rows(); ++j) {
      const int64_t lag = j / width - i / width;
      const double distance = static_cast<double>(j % width - i % width) - 0.7 * lag;
      matrix[i][j] = std::exp(-std::abs(distance) / 3 - std::abs(lag) / 9.0) + (i == j ? 0.1 : 0);
    }
  }
  return matrix;
}

template <typename T>
void check_multiply_add(const ProductShape& shape, Random& random, double tolerance) {
  const auto left = random_matrix<T>(shape.rows, shape.depth, random);
  const auto right = random_matrix<T>(shape.depth, shape.columns, random);
  const auto start = random_matrix<T>(shape.rows, shape.columns + 1, random);
  auto result = start;
  multiply_add(shape, left.view(), right.view(), result.view(), result.view());
  for (int64_t i = 0; i < shape.rows; ++i) {
    for (int64_t j = 0; j < shape.columns; ++j) {
      double sum = start[i][j];
      for (int64_t k = 0; k < shape.depth; ++k) sum += left[i][k] * right[k][j];
      ASSERT_NEAR(result[i][j], sum, tolerance);
    }
    ASSERT_EQ(result[i][shape.columns], start[i][shape.columns]);
  }
}

TEST(Products, MatchPlainSumsForAnyShape) {
  Random random(1, "test");
  for (int trial = 0; trial < 200; ++trial) {
    const ProductShape shape{1 + random.below(11), 1 + random.below(100), 1 + random.below(30)};
    check_multiply_add<double>(shape, random, 1e-12);
    check_multiply_add<float>(shape, random, 1e-4);
    const auto left = random_matrix<double>(shape.rows, shape.depth, random);
    const auto right = random_matrix<double>(shape.columns, shape.depth, random);
    Matrix<double> result(shape.rows, shape.columns);
    multiply_transposed(shape, left.view(), right.view(), result.view());
    for (int64_t i = 0; i < shape.rows; ++i) {
      for (int64_t j = 0; j < shape.columns; ++j) {
        double sum = 0;
        for (int64_t k = 0; k < shape.depth; ++k) sum += left[i][k] * right[j][k];
        ASSERT_NEAR(result[i][j], sum, 1e-12);
      }
    }
  }
}

TEST(Products, AreRightOnEveryInstructionSet) {
  Random random(3, "test");
  const Matrix<double> matrix = drifting_covariance(19, 1);
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check_multiply_add<double>({7, 45, 9}, random, 1e-12);
    check_multiply_add<float>({6, 83, 9}, random, 1e-4);
    Matrix<double> inverse = matrix;
    Matrix<double> product = matrix;
    EXPECT_TRUE(std::isfinite(invert_positive_definite(19, inverse.view())));
    multiply_transposed({19, 19, 19}, inverse.view(), matrix.view(), product.view());
    for (int i = 0; i < 19 * 19; ++i) EXPECT_NEAR(product[i / 19][i % 19], i / 19 == i % 19, 1e-12);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Cholesky, RebuildsTheMatrixWithAnyThreads) {
  const Matrix<double> matrix = drifting_covariance(7, 37);
  Matrix<double> alone = matrix;
  Matrix<double> shared = matrix;
  LocalContext threads(3);
  ASSERT_TRUE(factor_cholesky(alone));
  ASSERT_TRUE(factor_cholesky(shared, &threads));
  for (int64_t i = 0; i < matrix.rows(); ++i) {
    std::vector<double> column(matrix.rows());
    std::copy_n(alone[i], i + 1, column.begin());
    multiply_lower(alone, column);
    for (int64_t j = 0; j < matrix.rows(); ++j) {
      ASSERT_NEAR(column[j], matrix[i][j], 1e-12);
      ASSERT_EQ(alone[i][j], shared[i][j]);
    }
  }
}

TEST(Cholesky, RefusesAnIndefiniteMatrix) {
  Matrix<double> matrix = drifting_covariance(5, 8);
  matrix[30][30] = 0.01;
  Matrix<double> copy = matrix;
  EXPECT_FALSE(factor_cholesky(matrix));
  EXPECT_TRUE(std::isnan(invert_positive_definite(40, copy.view())));
}

class BlockToeplitz : public testing::TestWithParam<std::pair<int, int>> {
 protected:
  BlockToeplitz() {
    for (int a = 0; a < width; ++a) std::copy_n(matrix[a], size, recursion.first_rows()[a]);
  }

  int width = GetParam().first;
  int steps = GetParam().second;
  int size = width * steps;
  Matrix<double> matrix = drifting_covariance(width, steps);
  BlockLevinson recursion{width, steps};
  Random random{2, "test"};
  Matrix<double> record = random_matrix<double>(1, size, random);
  LocalContext context;
};

TEST_P(BlockToeplitz, GivesTheDensityOfTheDenseFactor) {
  ASSERT_TRUE(factor_cholesky(matrix));
  std::vector<double> white(record[0], record[0] + size);
  solve_lower(matrix, white);
  double dense = 0;
  for (int i = 0; i < size; ++i) dense += 2 * std::log(matrix[i][i]) + white[i] * white[i];
  double fast = 0;
  for (int k = 0; k < steps; ++k) {
    ASSERT_TRUE(k == 0 ? recursion.restart() : recursion.advance());
    fast += recursion.log_determinant() + recursion.squared_errors(record.view(), 1);
  }
  EXPECT_NEAR(fast, dense, 1e-11 * std::abs(dense));
}

TEST_P(BlockToeplitz, SolvesAndInverts) {
  const std::vector<double> solution = recursion.solve({record[0], record[0] + size}, context);
  std::vector<double> product(size);
  multiply_transposed({1, size, size}, {solution.data(), 0}, matrix.view(), {product.data(), 0});
  for (int i = 0; i < size; ++i) ASSERT_NEAR(product[i], record[0][i], 1e-10);

  PrecisionRows precision;
  precision.assign(recursion);
  for (int step = 0; step < steps; ++step) {
    const Rows<const double> rows = precision.rows(step);
    for (int a = 0; a < width; ++a) {
      multiply_transposed({1, size, size}, rows.from(a, 0), matrix.view(), {product.data(), 0});
      for (int j = 0; j < size; ++j) ASSERT_NEAR(product[j], j == step * width + a, 1e-10);
    }
  }
  for (int step = 0; step < steps; ++step) {
    multiply_transposed({1, size, size}, precision.summed_rows(step), matrix.view(),
                        {product.data(), 0});
    for (int j = 0; j < size; ++j) ASSERT_NEAR(product[j], j / width == step, 1e-10);
  }
}

INSTANTIATE_TEST_SUITE_P(Shapes, BlockToeplitz,
                         testing::Values(std::pair{1, 1}, std::pair{1, 13}, std::pair{3, 1},
                                         std::pair{7, 11}, std::pair{8, 5}, std::pair{19, 6}));

}  // namespace
}  // namespace ombros

#pragma once

// Covariance matrices of `width` series that are stationary together, ordered by step and then
// series. Such a matrix is known from its first `width` rows:
//     first_rows[a][k * width + b] = cov(z(t, a), z(t + k, b)).
// Factorising it takes steps^2 width^3 operations and memory for those rows alone.

#include <span>
#include <vector>

#include "core/context.hpp"
#include "numerics/matrix.hpp"

namespace ombros {

/// Whittle's (1963) form of the Levinson recursion. At order k, over steps 0 to k,
///     forward z  = z(k) - E[z(k) | z(0), ..., z(k - 1)]   with the covariance P,
///     backward z = z(0) - E[z(0) | z(1), ..., z(k)]       with the covariance U.
/// The forward errors of the orders 0, 1, ... are independent, which factorises the density.
class BlockLevinson {
 public:
  BlockLevinson(int64_t width, int64_t steps);

  /// For the caller to fill before `restart`.
  [[nodiscard]] Matrix<double>& first_rows() { return first_rows_; }
  /// Goes to order 0. This and `advance` are false if the matrix is not positive definite.
  [[nodiscard]] bool restart();
  /// Goes to the next order, up to steps - 1.
  [[nodiscard]] bool advance();

  [[nodiscard]] int64_t order() const { return order_; }
  /// Of P.
  [[nodiscard]] double log_determinant() const { return log_determinant_; }
  /// The sum of e' P^-1 e over the forward errors e of `count` records, one a row. Each must be
  /// finite up to padded_length((order + 1) * width).
  [[nodiscard]] double squared_errors(Rows<const double> records, int64_t count);

  /// The inverse of the whole matrix times `values`, by a run through all orders.
  [[nodiscard]] std::vector<double> solve(std::span<const double> values, Context& context);

 private:
  friend class PrecisionRows;
  [[nodiscard]] bool invert_errors();
  /// Fills errors_ and weighted_ with e and P^-1 e, a column for each record.
  void weigh_errors(Rows<const double> records, int64_t count);

  int64_t width_;
  int64_t steps_;
  int64_t order_ = 0;
  double log_determinant_ = 0;
  Matrix<double> first_rows_;
  Matrix<double> forward_;  ///< after one step of zeros, so that it can be read a step later
  Matrix<double> next_forward_;
  Matrix<double> backward_;
  Matrix<double> forward_error_, backward_error_;          ///< P and U
  Matrix<double> forward_precision_, backward_precision_;  ///< their inverses
  Matrix<double> mismatch_, mismatch_transposed_, forward_gain_, backward_gain_;
  Matrix<double> errors_, weighted_;
};

/// The inverse Q of such a matrix, made a step's rows at a time from the last filters of the
/// recursion, so that it is never stored. With B and A the blocks of the backward filter and of
/// the forward filter delayed by a step (Gohberg and Heinig 1974),
///     Q(i, j) = Q(i - 1, j - 1) + B(i)' U^-1 B(j) - A(i)' P^-1 A(j).
class PrecisionRows {
 public:
  /// For the steps that the recursion has reached.
  void assign(const BlockLevinson& recursion);

  [[nodiscard]] int64_t steps() const { return steps_; }
  /// The rows of a step, padded with zeros. Ask for steps 0, 1, ... in turn.
  [[nodiscard]] Rows<const double> rows(int64_t step) { return walk(step, left_, width_); }
  /// The sum of those rows, at a fraction of the cost. Ask in the same way.
  [[nodiscard]] Rows<const double> summed_rows(int64_t step) { return walk(step, summed_left_, 1); }

 private:
  Rows<const double> walk(int64_t step, const Matrix<double>& left, int64_t height);

  int64_t width_ = 0;
  int64_t steps_ = 0;
  Matrix<double> right_;   ///< B over A
  Matrix<double> scaled_;  ///< U^-1 B over -P^-1 A
  Matrix<double> left_;    ///< the transpose of scaled_
  Matrix<double> summed_left_;
  Matrix<double> window_;  ///< the rows slide left through it, which moves j - 1 to j for free
};

}  // namespace ombros

#include "numerics/block_toeplitz.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace ombros {
namespace {

void symmetrise(Matrix<double>& matrix) {
  for (int64_t i = 0; i < matrix.rows(); ++i) {
    for (int64_t j = 0; j < i; ++j) matrix[i][j] = matrix[j][i] = (matrix[i][j] + matrix[j][i]) / 2;
  }
}

void negate(Matrix<double>& matrix, int64_t first_row = 0) {
  std::transform(matrix[first_row], matrix[matrix.rows()], matrix[first_row],
                 [](double value) { return -value; });
}

}  // namespace

BlockLevinson::BlockLevinson(int64_t width, int64_t steps)
    : width_(width),
      steps_(steps),
      first_rows_(width, (steps + 1) * width + kRowPadding),
      forward_(first_rows_),
      next_forward_(first_rows_),
      backward_(first_rows_),
      forward_error_(width, width),
      backward_error_(width, width),
      mismatch_(width, width),
      mismatch_transposed_(width, width),
      forward_gain_(width, width),
      backward_gain_(width, width) {}

bool BlockLevinson::restart() {
  order_ = 0;
  forward_.set_zero();
  next_forward_.set_zero();
  backward_.set_zero();
  for (int64_t a = 0; a < width_; ++a) {
    forward_[a][width_ + a] = backward_[a][a] = 1;
    std::copy_n(first_rows_[a], width_, forward_error_[a]);
  }
  backward_error_ = forward_error_;
  return invert_errors();
}

bool BlockLevinson::invert_errors() {
  forward_precision_ = forward_error_;
  backward_precision_ = backward_error_;
  log_determinant_ = invert_positive_definite(width_, forward_precision_.view());
  return std::isfinite(log_determinant_ +
                       invert_positive_definite(width_, backward_precision_.view()));
}

// D is the covariance of the forward error, one step on, with the backward error. Each filter
// takes from the other what removes it: with the gains F = -D U^-1 and K = -D' P^-1,
//     forward += F backward,  backward += K forward,  P += F D',  U += K D.
bool BlockLevinson::advance() {
  multiply_transposed({width_, width_, padded_length((order_ + 1) * width_)},
                      forward_.view(0, width_), first_rows_.view(0, width_), mismatch_.view());
  for (int64_t a = 0; a < width_; ++a) {
    for (int64_t b = 0; b < width_; ++b) mismatch_transposed_[b][a] = mismatch_[a][b];
  }
  const ProductShape square{width_, padded_length(width_), width_};
  multiply_add(square, mismatch_.view(), backward_precision_.view(), {}, forward_gain_.view());
  multiply_add(square, mismatch_transposed_.view(), forward_precision_.view(), {},
               backward_gain_.view());
  negate(forward_gain_);
  negate(backward_gain_);

  ++order_;
  const ProductShape wide{width_, padded_length((order_ + 1) * width_), width_};
  multiply_add(wide, forward_gain_.view(), backward_.view(), forward_.view(),
               next_forward_.view(0, width_));
  multiply_add(wide, backward_gain_.view(), forward_.view(), backward_.view(), backward_.view());
  std::swap(forward_, next_forward_);

  multiply_add(square, forward_gain_.view(), mismatch_transposed_.view(), forward_error_.view(),
               forward_error_.view());
  multiply_add(square, backward_gain_.view(), mismatch_.view(), backward_error_.view(),
               backward_error_.view());
  symmetrise(forward_error_);
  symmetrise(backward_error_);
  return invert_errors();
}

void BlockLevinson::weigh_errors(Rows<const double> records, int64_t count) {
  if (errors_.columns() < count) errors_ = weighted_ = Matrix<double>(width_, count);
  multiply_transposed({width_, count, padded_length((order_ + 1) * width_)},
                      forward_.view(0, width_), records, errors_.view());
  multiply_add({width_, padded_length(count), width_}, forward_precision_.view(), errors_.view(),
               {}, weighted_.view());
}

double BlockLevinson::squared_errors(Rows<const double> records, int64_t count) {
  weigh_errors(records, count);
  double total = 0;
  for (int64_t a = 0; a < width_; ++a) {
    double sum = 0;
    for (int64_t r = 0; r < count; ++r) sum += errors_[a][r] * weighted_[a][r];
    total += sum;
  }
  return total;
}

// The inverse is the sum over the orders of forward' P^-1 forward.
std::vector<double> BlockLevinson::solve(std::span<const double> values, Context& context) {
  Matrix<double> record(1, steps_ * width_);
  Matrix<double> solution = record;
  std::ranges::copy(values, record[0]);
  std::vector<double> weights(width_);
  for (int64_t k = 0; k < steps_; ++k) {
    if (!(k == 0 ? restart() : advance())) {
      throw std::runtime_error("a covariance matrix is not positive definite");
    }
    weigh_errors(record.view(), 1);
    for (int64_t a = 0; a < width_; ++a) weights[a] = weighted_[a][0];
    multiply_add({1, padded_length((k + 1) * width_), width_}, {weights.data(), 0},
                 forward_.view(0, width_), solution.view(), solution.view());
    context.poll();
  }
  return {solution[0], solution[0] + steps_ * width_};
}

void PrecisionRows::assign(const BlockLevinson& recursion) {
  const int64_t width = recursion.width_;
  const int64_t steps = recursion.order_ + 1;
  const int64_t size = steps * width;
  if (width != width_ || steps != steps_) {
    width_ = width;
    steps_ = steps;
    right_ = scaled_ = Matrix<double>(2 * width, size);
    left_ = Matrix<double>(size, 2 * width);
    summed_left_ = Matrix<double>(steps, 2 * width);
    window_ = Matrix<double>(width, 2 * size + kRowPadding);
  }
  for (int64_t a = 0; a < width; ++a) {
    std::copy_n(recursion.backward_[a], size, right_[a]);
    std::copy_n(recursion.forward_[a], size, right_[width + a]);
  }
  const ProductShape wide{width, padded_length(size), width};
  multiply_add(wide, recursion.backward_precision_.view(), right_.view(), {}, scaled_.view());
  multiply_add(wide, recursion.forward_precision_.view(), right_.view(width), {},
               scaled_.view(width));
  negate(scaled_, width);
  summed_left_.set_zero();
  for (int64_t i = 0; i < size; ++i) {
    double* sums = summed_left_[i / width];
    for (int64_t k = 0; k < 2 * width; ++k) sums[k] += left_[i][k] = scaled_[k][i];
  }
}

Rows<const double> PrecisionRows::walk(int64_t step, const Matrix<double>& left, int64_t height) {
  const int64_t size = steps_ * width_;
  const Rows<double> rows = window_.view(0, (steps_ - 1 - step) * width_);
  for (int64_t a = 0; a < height; ++a) {
    std::fill_n(rows[a], step == 0 ? size : width_, 0.0);
    std::fill(rows[a] + size, rows[a] + padded_length(size), 0.0);
  }
  multiply_add({height, padded_length(size), 2 * width_}, left.view(step * height), right_.view(),
               rows, rows);
  return rows;
}

}  // namespace ombros

#include "numerics/nonnegative_least_squares.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace ombros {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Moves x to the best solution on the variables in `free`, dropping those that reach zero.
void descend(const MatrixXd& gram, const VectorXd& moments, std::vector<Index>& free, VectorXd& x) {
  while (!free.empty()) {
    const VectorXd best = MatrixXd(gram(free, free)).llt().solve(VectorXd(moments(free)));
    double step = 1;
    Index blocking = -1;
    for (Index k = 0; k < best.size(); ++k) {
      const double now = x[free[k]];
      if (best[k] >= 0 || now / (now - best[k]) > step) continue;
      step = now / (now - best[k]);
      blocking = k;
    }
    for (Index k = 0; k < best.size(); ++k) {
      x[free[k]] = std::max(0.0, x[free[k]] + step * (best[k] - x[free[k]]));
    }
    if (blocking < 0) return;
    x[free[blocking]] = 0;
    free.erase(free.begin() + blocking);
  }
}

}  // namespace

// The active-set method of Lawson and Hanson, on normal equations with a slight ridge.
std::vector<double> nonnegative_least_squares(std::span<const double> matrix,
                                              std::span<const double> right) {
  const auto rows = std::ssize(right);
  const auto columns = std::ssize(matrix) / rows;
  const Eigen::Map<const MatrixXd> transposed(matrix.data(), columns, rows);
  MatrixXd gram = transposed.lazyProduct(transposed.transpose());
  gram.diagonal().array() += 1e-12 * gram.diagonal().maxCoeff();
  const VectorXd moments = transposed.lazyProduct(Eigen::Map<const VectorXd>(right.data(), rows));
  const double tolerance = 1e-11 * moments.cwiseAbs().maxCoeff();

  VectorXd x = VectorXd::Zero(columns);
  std::vector<Index> free;
  for (Index round = 0; round < 5 * columns; ++round) {
    VectorXd gain = moments - gram.lazyProduct(x);
    for (const Index i : free) gain[i] = 0;
    Index steepest = 0;
    if (gain.maxCoeff(&steepest) <= tolerance) break;
    free.push_back(steepest);
    descend(gram, moments, free, x);
  }
  return {x.begin(), x.end()};
}

}  // namespace ombros

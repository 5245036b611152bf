#include "numerics/least_squares.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cassert>
#include <cmath>

namespace ombros {
namespace {

constexpr double kDifferenceStep = 1e-5;
constexpr int kMostShortenings = 8;

Eigen::VectorXd residuals_at(const Residuals& residuals, std::span<const double> point) {
  std::vector<double> values;
  residuals(point, values);
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

/// The columns of variables that are fixed, or that are pressed against a limit, are 0.
Eigen::MatrixXd free_jacobian(const Residuals& residuals, const Box& box, std::vector<double> point,
                              const Eigen::VectorXd& here) {
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(here.size(), std::ssize(point));
  for (size_t i = 0; i < point.size(); ++i) {
    if (box.low[i] == box.high[i]) continue;
    const double value = point[i];
    const double step = value + kDifferenceStep > box.high[i] ? -kDifferenceStep : kDifferenceStep;
    point[i] = value + step;
    const Eigen::VectorXd column = (residuals_at(residuals, point) - here) / step;
    point[i] = value;
    const double slope = column.dot(here);
    const bool is_pressed =
        (value <= box.low[i] && slope > 0) || (value >= box.high[i] && slope < 0);
    if (std::isfinite(slope) && !is_pressed) jacobian.col(static_cast<Eigen::Index>(i)) = column;
  }
  return jacobian;
}

std::vector<double> moved_inside(const Box& box, std::vector<double> point,
                                 const Eigen::VectorXd& step) {
  const double length = std::max(1.0, step.lpNorm<Eigen::Infinity>());
  for (Eigen::Index i = 0; i < step.size(); ++i) {
    point[i] = std::clamp(point[i] + step[i] / length, box.low[i], box.high[i]);
  }
  return point;
}

}  // namespace

// Each step solves (J'J + damping I) step = -J'r, with more damping until the sum falls.
Minimum minimise_squares(const Residuals& residuals, const Box& box, std::span<const double> start,
                         const LeastSquaresSearch& search) {
  assert(box.low.size() == start.size() && box.high.size() == start.size());
  Minimum best{
      moved_inside(box, {start.begin(), start.end()}, Eigen::VectorXd::Zero(std::ssize(start)))};
  Eigen::VectorXd here = residuals_at(residuals, best.at);
  best.value = here.squaredNorm();
  double damping = 0.03 * best.value + 1e-9;
  for (int iteration = 0; iteration < search.iterations; ++iteration) {
    const Eigen::MatrixXd jacobian = free_jacobian(residuals, box, best.at, here);
    const Eigen::MatrixXd curvature = jacobian.transpose().lazyProduct(jacobian);
    const Eigen::VectorXd downhill = -jacobian.transpose().lazyProduct(here);
    const double before = best.value;
    for (int attempt = 0; attempt < kMostShortenings; ++attempt) {
      Eigen::MatrixXd damped = curvature;
      damped.diagonal().array() += damping;
      std::vector<double> point = moved_inside(box, best.at, damped.ldlt().solve(downhill));
      Eigen::VectorXd there = residuals_at(residuals, point);
      if (there.squaredNorm() < best.value) {
        best = {std::move(point), there.squaredNorm()};
        here = std::move(there);
        damping /= 4;
        break;
      }
      damping *= 6;
    }
    if (!(before - best.value >= search.least_gain)) break;
  }
  return best;
}

}  // namespace ombros

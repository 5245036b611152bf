#include "methods/meta_gaussian/fit/newton_step.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace ombros::meta_gaussian {
namespace {

struct Quadratic {
  double height = 0;
  std::vector<double> slope;
  Matrix<double> curvature;  ///< minus the second derivatives
};

// By finite differences, with f(i) the rise over one step h_i along coordinate i:
//     slope_i = (f(i) - f(-i)) / (2 h_i),   curvature_ii = -(f(i) + f(-i)) / h_i^2,
//     curvature_ij = (f(i) + f(j) - f(i, j)) / (h_i h_j).
Quadratic quadratic_at(const LogDensity& log_density, const Moments& from) {
  constexpr double kStepInSpreads = 0.03;
  const int64_t size = std::ssize(from.mean);
  std::vector<double> steps(size);
  for (int64_t i = 0; i < size; ++i) steps[i] = kStepInSpreads * std::sqrt(from.variance(i));
  Quadratic fit{log_density(from.mean), std::vector<double>(size), {size, size}};
  const auto rise = [&](int64_t i, int64_t j, double times) {
    std::vector<double> position = from.mean;
    position[i] += times * steps[i];
    position[j] += times * steps[j];
    return log_density(position) - fit.height;
  };
  std::vector<double> ahead(size);
  for (int64_t i = 0; i < size; ++i) {
    ahead[i] = rise(i, i, 0.5);
    const double behind = rise(i, i, -0.5);
    fit.slope[i] = (ahead[i] - behind) / (2 * steps[i]);
    fit.curvature[i][i] = -(ahead[i] + behind) / (steps[i] * steps[i]);
    for (int64_t j = 0; j < i; ++j) {
      fit.curvature[i][j] = fit.curvature[j][i] =
          (ahead[i] + ahead[j] - rise(i, j, 1)) / (steps[i] * steps[j]);
    }
  }
  return fit;
}

/// The normal distribution with the quadratic's slope and its curvature raised by Marquardt's
/// damping; none if that is still not curved downwards in every direction.
std::optional<Moments> damped_normal(const Quadratic& fit, const std::vector<double>& centre,
                                     std::span<const Bounds> edges, double damping) {
  const int64_t size = std::ssize(centre);
  const auto widest = [&](int64_t i) { return std::pow(edges[i].high - edges[i].low, 2) / 12; };
  Matrix<double> matrix = fit.curvature;
  for (int64_t i = 0; i < size; ++i) {
    const double least = 1 / widest(i);
    matrix[i][i] += least + damping * (std::abs(matrix[i][i]) + least);
  }
  if (!std::isfinite(invert_positive_definite(size, matrix.view()))) return std::nullopt;
  Moments normal{centre};
  for (int64_t i = 0; i < size; ++i) {
    for (int64_t j = 0; j < size; ++j) {
      normal.covariance.push_back((matrix[i][j] + matrix[j][i]) / 2);
      normal.mean[i] += normal.covariance.back() * fit.slope[j];
    }
    if (normal.variance(i) > widest(i)) return std::nullopt;
    for (const double edge : {edges[i].low, edges[i].high}) {
      if ((centre[i] - edge) * (normal.mean[i] - edge) < 0) normal.mean[i] = edge;
    }
  }
  return normal;
}

}  // namespace

Moments newton_step(const LogDensity& log_density, const Moments& from,
                    std::span<const Bounds> edges) {
  constexpr int kTries = 16;
  const Quadratic fit = quadratic_at(log_density, from);
  std::optional<Moments> least_damped;
  for (int i = 0; i < kTries; ++i) {
    const auto normal = damped_normal(fit, from.mean, edges, 1e-5 * std::pow(3, i));
    if (!normal) continue;
    if (!least_damped) least_damped = normal;
    if (log_density(normal->mean) > fit.height) return {normal->mean, least_damped->covariance};
  }
  return {from.mean, least_damped.value_or(from).covariance};
}

}  // namespace ombros::meta_gaussian

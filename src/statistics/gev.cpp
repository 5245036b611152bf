#include "statistics/gev.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "statistics/annual_extremes.hpp"

namespace ombros {

namespace {

/// The first two L-moments at location 0 and scale 1. With k = -shape:
///     l1 = (1 - Gamma(1 + k)) / k,   l2 = (1 - 2^-k) Gamma(1 + k) / k
std::pair<double, double> unit_l_moments(double shape) {
  const double k = std::abs(shape) < 1e-6 ? 1e-6 : -shape;
  const double gamma = std::tgamma(1 + k);
  return {(1 - gamma) / k, -std::expm1(-k * std::numbers::ln2) * gamma / k};
}

Gev from_l_moments(double l1, double l2, double shape) {
  const auto [unit_l1, unit_l2] = unit_l_moments(shape);
  return {l1 - l2 / unit_l2 * unit_l1, l2 / unit_l2, shape};
}

}  // namespace

// With the probability-weighted moments b_r, the L-moments are l1 = b0, l2 = 2 b1 - b0 and
// l3 = 6 b2 - 6 b1 + b0. With c = 2 / (3 + l3 / l2) - ln 2 / ln 3:
//     shape = -(7.8590 c + 2.9554 c^2)
Gev Gev::fit(std::span<const double> maxima) {
  if (maxima.size() < 3 || maxima.front() == maxima.back()) return {};
  const auto n = static_cast<double>(maxima.size());
  double b0 = 0;
  double b1 = 0;
  double b2 = 0;
  double below = 0;
  for (const double x : maxima) {
    b0 += x;
    b1 += x * below;
    b2 += x * below * (below - 1);
    ++below;
  }
  b0 /= n;
  b1 /= n * (n - 1);
  b2 /= n * (n - 1) * (n - 2);
  const double l2 = 2 * b1 - b0;
  const double c = 2 / (3 + (6 * b2 - 6 * b1 + b0) / l2) - std::numbers::ln2 / std::log(3);
  return from_l_moments(b0, l2, -(7.8590 * c + 2.9554 * c * c));
}

Gev Gev::with_shape(double other) const {
  const auto [unit_l1, unit_l2] = unit_l_moments(shape);
  return from_l_moments(location + scale * unit_l1, scale * unit_l2, other);
}

double Gev::at_gumbel_variate(double y) const {
  return location + scale * (shape == 0 ? y : std::expm1(shape * y) / shape);
}

double Gev::level(double years) const { return at_gumbel_variate(gumbel_variate(1 - 1 / years)); }

}  // namespace ombros

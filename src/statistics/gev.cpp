#include "statistics/gev.hpp"

#include <cmath>
#include <numbers>

#include "statistics/annual_extremes.hpp"

namespace ombros {

// With the probability-weighted moments b_r, the L-moments are l1 = b0, l2 = 2 b1 - b0 and
// l3 = 6 b2 - 6 b1 + b0. With c = 2 / (3 + l3 / l2) - ln 2 / ln 3 and k = -shape:
//     k        = 7.8590 c + 2.9554 c^2
//     scale    = l2 k / ((1 - 2^-k) Gamma(1 + k))
//     location = l1 - scale (1 - Gamma(1 + k)) / k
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
  double k = 7.8590 * c + 2.9554 * c * c;
  if (std::abs(k) < 1e-6) k = 1e-6;
  const double gamma = std::tgamma(1 + k);
  const double scale = l2 * k / (-std::expm1(-k * std::numbers::ln2) * gamma);
  return {b0 - scale * (1 - gamma) / k, scale, -k};
}

double Gev::at_gumbel_variate(double y) const {
  return location + scale * (shape == 0 ? y : std::expm1(shape * y) / shape);
}

double Gev::level(double years) const { return at_gumbel_variate(gumbel_variate(1 - 1 / years)); }

}  // namespace ombros

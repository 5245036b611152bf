#include "numerics/normal.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <limits>
#include <numbers>

namespace ombros {

using std::numbers::sqrt2;

double normal_pdf(double z) { return std::exp(-z * z / 2) * (std::numbers::inv_sqrtpi / sqrt2); }

double normal_cdf(double z) { return std::erfc(-z / sqrt2) / 2; }

double normal_quantile(double probability) {
  if (probability == 0) return -std::numeric_limits<double>::infinity();
  if (probability == 1) return std::numeric_limits<double>::infinity();
  if (std::isnan(probability) || probability < 0 || probability > 1) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -sqrt2 * boost::math::erfc_inv(2 * probability, InDouble());
}

// Plain rejection while most of the mass is allowed. Beyond that, rejection from an exponential
// tail with the rate that accepts most often (Robert 1995).
double draw_normal_above(Random& random, double low) {
  constexpr double kTailFrom = -0.3;
  if (low < kTailFrom) {
    double z = random.normal();
    while (z < low) z = random.normal();
    return z;
  }
  const double rate = low / 2 + std::sqrt(low * low / 4 + 1);
  if (!std::isfinite(rate)) return low;
  while (true) {
    const double z = low + random.exponential() / rate;
    if (2 * random.exponential() >= (z - rate) * (z - rate)) return z;
  }
}

}  // namespace ombros

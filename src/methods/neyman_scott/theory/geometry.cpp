#include "methods/neyman_scott/theory/geometry.hpp"

#include <numeric>

#include "numerics/gauss_legendre.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr double kPi = std::numbers::pi;

/// With z half the argument: 2 / pi times the integral of (z + 1 / cosh s) exp(-z cosh s) over
/// s > 0, by the trapezoid rule.
double overlap_integral(double gamma_distance) {
  constexpr double kStep = 0.25;
  const double z = gamma_distance / 2;
  double sum = (z + 1) * std::exp(-z) / 2;
  for (int i = 1; i <= 120; ++i) {
    const double stretch = std::cosh(kStep * i);
    if (z * stretch > 50) break;
    sum += (z + 1 / stretch) * std::exp(-z * stretch);
  }
  return 2 / kPi * kStep * sum;
}

}  // namespace

// A fit asks for every pair of gauges at every step, so the integral is tabulated in the square
// root of its argument, where it is even and smooth, and read with cubic polynomials.
double overlap(double gamma_distance) {
  constexpr int kPerUnit = 32;
  constexpr int kLast = 7 * kPerUnit;
  static const std::vector<double> table = [] {
    std::vector<double> values;
    for (int i = -1; i <= kLast + 1; ++i) {
      values.push_back(overlap_integral(std::pow(static_cast<double>(i) / kPerUnit, 2)));
    }
    return values;
  }();
  const double place = std::sqrt(gamma_distance) * kPerUnit;
  if (!(place < kLast)) return 0;
  const int index = static_cast<int>(place);
  const double t = place - index;
  const double* y = &table[index];
  return t * (t - 1) * ((t + 1) * y[3] - (t - 2) * y[0]) / 6 +
         (t + 1) * (t - 2) * ((t - 1) * y[1] - t * y[2]) / 2;
}

CentreDensity::CentreDensity(std::span<const GroundPoint> gauges, std::span<const Site> sites) {
  for (size_t i = 0; i < sites.size(); ++i) {
    if (!sites[i].is_node) continue;
    nodes_.push_back(gauges[i]);
    rho_.push_back(sites[i].rho);
  }
}

double CentreDensity::weight(size_t node, double x_km, double y_km) const {
  const double dx = x_km - nodes_[node].x_km;
  const double dy = y_km - nodes_[node].y_km;
  return 1 / (dx * dx + dy * dy + 1e-18);
}

double CentreDensity::at(double x_km, double y_km) const {
  double total = 0;
  double weighted = 0;
  for (size_t node = 0; node < nodes_.size(); ++node) {
    const double share = weight(node, x_km, y_km);
    total += share;
    weighted += share * rho_[node];
  }
  return weighted / total;
}

// Polar coordinates about the place, with the radius 30 s^2 / gamma and Gauss-Legendre in s.
std::vector<double> CentreDensity::influence_km2(const GroundPoint& place, double gamma) const {
  constexpr int kPoints = 64;
  static const std::vector<QuadratureNode> rule = gauss_legendre(kPoints);
  std::vector<double> row(nodes_.size());
  std::vector<double> shares(nodes_.size());
  for (int spoke = 0; spoke < kPoints; ++spoke) {
    const double cosine = std::cos(2 * kPi * (spoke + 0.5) / kPoints);
    const double sine = std::sin(2 * kPi * (spoke + 0.5) / kPoints);
    for (const QuadratureNode& ring : rule) {
      const double radius_km = 30 * ring.at * ring.at / gamma;
      const double area_km2 = 2 * kPi / kPoints * radius_km * 60 * ring.at / gamma * ring.weight;
      for (size_t node = 0; node < row.size(); ++node) {
        shares[node] = weight(node, place.x_km + radius_km * cosine, place.y_km + radius_km * sine);
      }
      const double factor =
          area_km2 * std::exp(-gamma * radius_km) / std::reduce(shares.begin(), shares.end());
      for (size_t node = 0; node < row.size(); ++node) row[node] += factor * shares[node];
    }
  }
  return row;
}

double CentreDensity::nu(const GroundPoint& place, double gamma) const {
  const std::vector<double> row = influence_km2(place, gamma);
  return std::inner_product(row.begin(), row.end(), rho_.begin(), 0.0);
}

}  // namespace ombros::neyman_scott

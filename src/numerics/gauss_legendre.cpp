#include "numerics/gauss_legendre.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace ombros {

// Newton's method on the Legendre polynomial, from the asymptotic place of each root.
std::vector<QuadratureNode> gauss_legendre(int count) {
  std::vector<QuadratureNode> nodes;
  for (int i = 0; i < count; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (count + 0.5));
    double slope = 1;
    for (int iteration = 0; iteration < 6; ++iteration) {
      double value = 1;
      double previous = 0;
      for (int n = 1; n <= count; ++n) {
        previous = std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * previous) / n);
      }
      slope = count * (x * value - previous) / (x * x - 1);
      x -= value / slope;
    }
    nodes.push_back({(1 + x) / 2, 1 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

}  // namespace ombros

#pragma once

#include <vector>

namespace ombros {

struct QuadratureNode {
  double at = 0;
  double weight = 0;
};

/// The Gauss-Legendre rule on (0, 1), with rising nodes. It is exact up to degree 2 count - 1.
[[nodiscard]] std::vector<QuadratureNode> gauss_legendre(int count);

}  // namespace ombros

#include "numerics/kriging.hpp"

#include <Eigen/Cholesky>
#include <cmath>
#include <stdexcept>

namespace ombros {

void solve_simple_kriging(std::span<const double> among_data, std::span<double> rows) {
  const auto count = std::lround(std::sqrt(among_data.size()));
  if (count == 0) return;
  const Eigen::LLT<Eigen::MatrixXd> factor(
      Eigen::Map<const Eigen::MatrixXd>(among_data.data(), count, count));
  if (factor.info() != Eigen::Success) throw std::domain_error("a kriging system is singular");
  // Read by columns, the rows are targets x K: the weights W solve W L L' = C.
  Eigen::Map<Eigen::MatrixXd> weights(rows.data(), std::ssize(rows) / count, count);
  factor.matrixU().solveInPlace<Eigen::OnTheRight>(weights);
  factor.matrixL().solveInPlace<Eigen::OnTheRight>(weights);
}

}  // namespace ombros

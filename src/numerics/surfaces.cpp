#include "numerics/surfaces.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

namespace ombros {
namespace {

constexpr double kLocalRangeKm = 1;
constexpr std::array kSlopes{0.0, 0.1, 1.0, 10.0};
constexpr double kJitter = 1e-8;  // two nodes at one place get their mean
constexpr size_t kFewestNodesToLearnFrom = 4;

double local_covariance(double d_km) {
  return d_km < 20 * kLocalRangeKm ? std::exp(-d_km / kLocalRangeKm) : 0;
}

double mean_distance_km(const std::vector<GroundPoint>& nodes) {
  double sum = 0;
  for (const GroundPoint& a : nodes) {
    for (const GroundPoint& b : nodes) sum += distance_km(a, b);
  }
  const auto count = static_cast<double>(nodes.size());
  return sum > 0 ? sum / (count * (count - 1)) : 1;
}

std::vector<size_t> known_nodes(const std::vector<double>& layer) {
  std::vector<size_t> known;
  for (size_t i = 0; i < layer.size(); ++i) {
    if (!std::isnan(layer[i])) known.push_back(i);
  }
  return known;
}

}  // namespace

double distance_km(const GroundPoint& a, const GroundPoint& b) {
  return std::sqrt((a.x_km - b.x_km) * (a.x_km - b.x_km) + (a.y_km - b.y_km) * (a.y_km - b.y_km));
}

Surfaces::Surfaces(std::vector<GroundPoint> nodes, const std::vector<std::vector<double>>& layers,
                   bool may_use_elevation)
    : nodes_(std::move(nodes)) {
  if (may_use_elevation) measure_elevations();
  const double size_km = mean_distance_km(nodes_);
  ranges_km_ = {size_km / 2, size_km, 3 * size_km};  // `at` relies on these ratios
  std::vector<Solution> solutions;
  for (const double slope : kSlopes) {
    if (slope > 0 && spread_m_ == 0) break;
    for (size_t range = 0; range < kRanges; ++range) {
      for (const double local : {0.01, 0.1, 0.3, 1.0}) {
        solutions.push_back(solve({range, local, slope}, layers));
      }
    }
  }
  const double best = std::ranges::max(solutions, {}, &Solution::log_likelihood).log_likelihood;
  double total = 0;
  double flat = 0;
  for (const Solution& solution : solutions) {
    total += std::exp(solution.log_likelihood - best);
    if (solution.shape.slope == 0) flat = total;
  }
  elevation_helps_ = total > kSlopes.size() * flat;
  constants_.resize(layers.size());
  slopes_.resize(layers.size());
  weights_.fill(std::vector<double>(nodes_.size() * layers.size()));
  for (const Solution& solution : solutions) {
    add(solution, std::exp(solution.log_likelihood - best) / total);
  }
}

void Surfaces::add(const Solution& solution, double share) {
  const size_t layers = constants_.size();
  for (size_t layer = 0; layer < layers; ++layer) {
    constants_[layer] += share * solution.constants[layer];
  }
  for (size_t i = 0; i < solution.weights.size(); ++i) {
    const double weight = share * solution.weights[i];
    weights_[solution.shape.range][i] += weight;
    weights_[kRanges][i] += weight * solution.shape.local;
    slopes_[i % layers] +=
        weight * solution.shape.slope * standardised(nodes_[i / layers].elevation_m);
  }
}

void Surfaces::measure_elevations() {
  std::vector<double> known;
  for (const GroundPoint& node : nodes_) {
    if (!std::isnan(node.elevation_m)) known.push_back(node.elevation_m);
  }
  if (known.size() < kFewestNodesToLearnFrom) return;
  const auto [low, high] = std::ranges::minmax(known);
  if (low == high) return;
  const Eigen::Map<const Eigen::ArrayXd> elevations(known.data(), std::ssize(known));
  mean_m_ = elevations.mean();
  spread_m_ = std::sqrt((elevations - mean_m_).square().mean());
  lowest_m_ = low - (high - low) / 4;
  highest_m_ = high + (high - low) / 4;
}

double Surfaces::standardised(double elevation_m) const {
  if (spread_m_ == 0 || std::isnan(elevation_m)) return 0;
  return (std::clamp(elevation_m, lowest_m_, highest_m_) - mean_m_) / spread_m_;
}

double Surfaces::covariance(const Shape& shape, size_t a, size_t b) const {
  const double d_km = distance_km(nodes_[a], nodes_[b]);
  return std::exp(-d_km / ranges_km_[shape.range]) + shape.local * local_covariance(d_km) +
         shape.slope * standardised(nodes_[a].elevation_m) * standardised(nodes_[b].elevation_m);
}

Surfaces::Solution Surfaces::solve(const Shape& shape,
                                   const std::vector<std::vector<double>>& layers) const {
  Solution solution{shape,
                    std::vector<double>(layers.size(), std::numeric_limits<double>::quiet_NaN()),
                    std::vector<double>(nodes_.size() * layers.size())};
  int informative_layers = 0;
  std::vector<size_t> factorised;
  Eigen::LLT<Eigen::MatrixXd> factor;
  for (size_t layer = 0; layer < layers.size(); ++layer) {
    const std::vector<size_t> known = known_nodes(layers[layer]);
    const auto count = std::ssize(known);
    if (count == 0) continue;
    if (known != factorised) {
      Eigen::MatrixXd matrix = kJitter * Eigen::MatrixXd::Identity(count, count);
      for (Eigen::Index j = 0; j < count; ++j) {
        for (Eigen::Index i = j; i < count; ++i) {
          matrix(i, j) += covariance(shape, known[i], known[j]);
        }
      }
      factor.compute(matrix);
      factorised = known;
    }
    Eigen::VectorXd values(count);
    for (Eigen::Index i = 0; i < count; ++i) values[i] = layers[layer][known[i]];
    const Eigen::VectorXd for_mean = factor.solve(Eigen::VectorXd(Eigen::VectorXd::Ones(count)));
    solution.constants[layer] = for_mean.dot(values) / for_mean.sum();
    values.array() -= solution.constants[layer];
    const Eigen::VectorXd weights = factor.solve(values);
    for (Eigen::Index i = 0; i < count; ++i) {
      solution.weights[known[i] * layers.size() + layer] = weights[i];
    }
    if (known.size() < kFewestNodesToLearnFrom || values.maxCoeff() - values.minCoeff() < 1e-9) {
      continue;
    }
    ++informative_layers;
    solution.log_likelihood -= factor.matrixLLT().diagonal().array().log().sum() +
                               std::log(for_mean.sum()) / 2 +
                               static_cast<double>(count - 1) / 2 * std::log(weights.dot(values));
  }
  // Layers such as months repeat one pattern, so together they count as one.
  solution.log_likelihood /= std::max(informative_layers, 1);
  return solution;
}

void Surfaces::at(const GroundPoint& point, std::span<double> values) const {
  const size_t layers = values.size();
  const double height = standardised(point.elevation_m);
  for (size_t i = 0; i < layers; ++i) values[i] = constants_[i] + slopes_[i] * height;
  for (size_t node = 0; node < nodes_.size(); ++node) {
    const double d_km = distance_km(point, nodes_[node]);
    const double widest = std::exp(-d_km / ranges_km_[2]);
    const double middle = widest * widest * widest;
    const double local = local_covariance(d_km);
    for (size_t i = 0, k = node * layers; i < layers; ++i, ++k) {
      values[i] += middle * middle * weights_[0][k] + middle * weights_[1][k] +
                   widest * weights_[2][k] + local * weights_[kRanges][k];
    }
  }
}

}  // namespace ombros

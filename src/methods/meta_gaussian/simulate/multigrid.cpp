#include "methods/meta_gaussian/simulate/multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "methods/meta_gaussian/covariance.hpp"
#include "numerics/cholesky.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kGaugeReach = 9;
/// Added to the variance, because a smooth field or a point given twice is singular without it.
constexpr double kJitter = 1e-8;

/// One step of the gauges or of the lattice.
struct Layer {
  std::span<const Point> points_m;
  int64_t step;
  double nugget;
};

std::vector<int64_t> multigrid_path(int64_t steps) {
  std::vector<int64_t> path{0};
  if (steps > 1) path.push_back(steps - 1);
  std::vector<std::pair<int64_t, int64_t>> gaps{{0, steps - 1}};
  for (size_t i = 0; i < gaps.size(); ++i) {
    const auto [low, high] = gaps[i];
    if (high - low < 2) continue;
    path.push_back((low + high) / 2);
    gaps.emplace_back(low, path.back());
    gaps.emplace_back(path.back(), high);
  }
  return path;
}

std::vector<int64_t> nearest_steps(std::span<const int64_t> finished, int64_t step, int64_t most) {
  std::vector<int64_t> nearest(std::min(most, std::ssize(finished)));
  const auto remoteness = [&](int64_t other) { return std::pair(std::abs(other - step), other); };
  std::ranges::partial_sort_copy(finished, nearest, {}, remoteness, remoteness);
  return nearest;
}

/// The lower triangle, for the layers' points in order.
Matrix<double> covariance_of(const std::vector<Layer>& layers, const Parameters& parameters,
                             double step_s, Context& context) {
  std::vector<int64_t> starts{0};
  for (const Layer& layer : layers) starts.push_back(starts.back() + std::ssize(layer.points_m));
  Matrix<double> matrix(starts.back(), starts.back());
  context.parallel_for(std::ssize(layers), [&](int64_t i) {
    for (int64_t j = 0; j <= i; ++j) {
      context.poll();
      // The points of the earlier layer take the place of the lags: each is a drift of its own.
      const LagTerms lag =
          lag_terms(parameters, step_s, static_cast<double>(layers[i].step - layers[j].step), 1);
      const int64_t count = std::ssize(layers[j].points_m);
      std::vector<double> row(in_whole_batches(count));
      LagTerms terms{row, row, std::vector(row.size(), lag.per_square_m[0]),
                     std::vector(row.size(), lag.sill[0]), lag.gamma};
      for (int64_t k = 0; k < count; ++k) {
        terms.drift_x_m[k] = layers[j].points_m[k].x + lag.drift_x_m[0];
        terms.drift_y_m[k] = layers[j].points_m[k].y + lag.drift_y_m[0];
      }
      for (int64_t k = 0; k < std::ssize(layers[i].points_m); ++k) {
        covariances_at(terms, layers[i].points_m[k], row);
        if (i == j) row[k] += layers[i].nugget;
        std::copy_n(row.begin(), count, matrix[starts[i] + k] + starts[j]);
      }
    }
  });
  return matrix;
}

}  // namespace

int64_t Multigrid::largest_matrix(int64_t points) const {
  return (neighbours + 1) * points +
         (event != nullptr ? (2 * kGaugeReach + 1) * event->gauges() : 0);
}

// With the known values first, whitening them and colouring fresh normals with the same factor
// draws the slice from its conditional distribution.
std::vector<float> Multigrid::simulate(const Lattice& lattice, const Steps& steps, Random& random,
                                       Context& context) const {
  const int64_t size = lattice.size();
  std::vector<Point> points(size);
  for (int64_t i = 0; i < size; ++i) points[i] = lattice[i];
  std::vector<double> field(steps.count * size);
  const std::vector<int64_t> path = multigrid_path(steps.count);
  for (size_t done = 0; done < path.size(); ++done) {
    const int64_t step = steps.first + path[done];
    std::vector<Layer> layers;
    std::vector<double> values;
    const auto add_known = [&](const Layer& layer, const double* first) {
      layers.push_back(layer);
      values.insert(values.end(), first, first + layer.points_m.size());
    };
    for (int64_t t = step - kGaugeReach; event != nullptr && t <= step + kGaugeReach; ++t) {
      if (t < 0 || t >= event->steps()) continue;
      add_known({event->gauges_m, t, parameters.nugget()}, &latent[t * event->gauges()]);
    }
    for (const int64_t other : nearest_steps(std::span(path).first(done), path[done], neighbours)) {
      add_known({points, steps.first + other, kJitter}, &field[other * size]);
    }
    layers.push_back({points, step, kJitter});

    Matrix<double> factor = covariance_of(layers, parameters, step_s, context);
    if (!factor_cholesky(factor, &context)) {
      throw std::runtime_error("the covariance of a slice is not positive definite");
    }
    solve_lower(factor, values);
    for (int64_t i = 0; i < size; ++i) values.push_back(random.normal());
    multiply_lower(factor, values);
    std::copy(values.end() - size, values.end(), &field[path[done] * size]);
  }
  return {field.begin(), field.end()};
}

}  // namespace ombros::meta_gaussian

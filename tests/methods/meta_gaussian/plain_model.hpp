#pragma once

// The model as the equations state it, on dense matrices: the reference for tests and benchmarks.

#include <cmath>
#include <numbers>
#include <stdexcept>
#include <vector>

#include "core/random.hpp"
#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/parameters.hpp"
#include "numerics/cholesky.hpp"

namespace ombros::meta_gaussian::plain {

/// Table C1 of the paper.
inline constexpr Parameters kAppendixC{-0.5, 0.6, 0.5, 0.2, 5000, 0.5, 1000, 0.8, 0.8, 5, 0};

/// Its network: a square of 2 km, with two gauges at the centre.
inline std::vector<Point> appendix_c_gauges() {
  std::vector<Point> gauges{{1000, 1000}};
  for (const double y : {0, 1000, 2000}) {
    for (const double x : {0, 1000, 2000}) gauges.push_back({x, y});
  }
  return gauges;
}

inline double correlation(const Parameters& p, Point h_m, double u_s) {
  const double angle = p.direction * std::numbers::pi / 180;
  const double x = h_m.x - p.speed * std::cos(angle) * u_s;
  const double y = h_m.y - p.speed * std::sin(angle) * u_s;
  const double psi = 1 + std::pow(std::abs(u_s) / p.d, 2 * p.delta);
  return std::exp(-std::pow((x * x + y * y) / (p.c * p.c * std::pow(psi, p.beta)), p.gamma)) / psi;
}

/// The Cholesky factor of the covariance of some steps of the event's gauges.
inline Matrix<double> factor(const Parameters& p, const Event& event, int64_t steps) {
  const int64_t gauges = event.gauges();
  Matrix<double> matrix(steps * gauges, steps * gauges);
  for (int64_t i = 0; i < matrix.rows(); ++i) {
    for (int64_t j = 0; j < i; ++j) {
      const Point& from = event.gauges_m[i % gauges];
      const Point& to = event.gauges_m[j % gauges];
      const int64_t lag = j / gauges - i / gauges;
      matrix[i][j] = (1 - p.sigma * p.sigma) * correlation(p, {to.x - from.x, to.y - from.y},
                                                           static_cast<double>(lag) * event.step_s);
    }
    matrix[i][i] = 1;
  }
  if (!factor_cholesky(matrix)) throw std::runtime_error("a singular covariance");
  return matrix;
}

/// Of latent values in independent blocks, each as long as the factor or what is left.
inline double log_density(const Matrix<double>& factor, std::vector<double> latent) {
  double sum = 0;
  for (int64_t first = 0; first < std::ssize(latent); first += factor.rows()) {
    const std::span block(&latent[first], std::min(factor.rows(), std::ssize(latent) - first));
    solve_lower(factor, block);
    for (int64_t i = 0; i < std::ssize(block); ++i) {
      sum -= std::log(factor[i][i]) + (block[i] * block[i] + std::log(2 * std::numbers::pi)) / 2;
    }
  }
  return sum;
}

/// An event of one-minute steps drawn from the model.
inline Event draw_event(const Parameters& p, std::vector<Point> gauges_m, int64_t steps,
                        Random& random) {
  Event event{std::move(gauges_m), 60};
  event.rates_mm_h.resize(steps * event.gauges());
  for (double& value : event.rates_mm_h) value = random.normal();
  multiply_lower(factor(p, event, steps), event.rates_mm_h);
  for (double& z : event.rates_mm_h) z = z > p.a0 ? std::pow((z - p.a0) / p.a1, 1 / p.a2) : 0;
  return event;
}

/// Turns the rates into the readings of buckets that start with any fill.
inline void pour_into_buckets(Event& event, double tip_mm_h, Random& random) {
  event.tips_mm_h.assign(event.gauges(), tip_mm_h);
  for (int64_t gauge = 0; gauge < event.gauges(); ++gauge) {
    double fill = random.uniform();
    for (int64_t i = gauge; i < event.size(); i += event.gauges()) {
      if (event.rates_mm_h[i] > event.trace_mm_h) fill += event.rates_mm_h[i] / tip_mm_h;
      event.rates_mm_h[i] = std::floor(fill) * tip_mm_h;
      fill -= std::floor(fill);
    }
  }
}

}  // namespace ombros::meta_gaussian::plain

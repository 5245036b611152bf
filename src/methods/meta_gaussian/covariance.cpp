#include "methods/meta_gaussian/covariance.hpp"

#include <cmath>

namespace ombros::meta_gaussian {

LagTerms lag_terms(const Parameters& parameters, double step_s, double first_lag, int64_t count) {
  const std::vector<double> zeros(in_whole_batches(count));
  LagTerms lags{zeros, zeros, zeros, zeros, parameters.gamma};
  const Point velocity = parameters.velocity_m_s();
  for (int64_t i = 0; i < count; ++i) {
    const double lag_s = (first_lag + static_cast<double>(i)) * step_s;
    const double psi = 1 + std::pow(std::abs(lag_s) / parameters.d, 2 * parameters.delta);
    lags.drift_x_m[i] = velocity.x * lag_s;
    lags.drift_y_m[i] = velocity.y * lag_s;
    lags.per_square_m[i] = 1 / (parameters.c * parameters.c * std::pow(psi, parameters.beta));
    lags.sill[i] = parameters.field_variance() / psi;
  }
  return lags;
}

void set_gauge_covariance(BlockLevinson& recursion, const Parameters& parameters,
                          const Event& event, int64_t steps) {
  const LagTerms lags = lag_terms(parameters, event.step_s, 0, steps);
  std::vector<double> by_lag(lags.sill.size());
  const int64_t gauges = event.gauges();
  for (int64_t a = 0; a < gauges; ++a) {
    double* row = recursion.first_rows()[a];
    const Point& from = event.gauges_m[a];
    for (int64_t b = 0; b < gauges; ++b) {
      covariances_at(lags, {event.gauges_m[b].x - from.x, event.gauges_m[b].y - from.y}, by_lag);
      for (int64_t k = 0; k < steps; ++k) row[k * gauges + b] = by_lag[k];
    }
    row[a] += parameters.nugget();
  }
}

}  // namespace ombros::meta_gaussian

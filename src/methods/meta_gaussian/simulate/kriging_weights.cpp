#include "methods/meta_gaussian/simulate/kriging_weights.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "methods/meta_gaussian/covariance.hpp"
#include "methods/meta_gaussian/latent/whitened_series.hpp"
#include "numerics/fft.hpp"

namespace ombros::meta_gaussian {
namespace {

double levinson_seconds(const Event& event) {
  const auto size = static_cast<double>(event.size());
  return 1e-10 * size * size * static_cast<double>(event.gauges() + 3);
}

double conjugate_gradient_seconds(const Event& event) {
  return 0.002 +
         static_cast<double>(event.size()) * (3e-6 + 1e-7 * static_cast<double>(event.gauges()));
}

/// Products with the covariance. It depends on the lag alone, so on a circle of twice the event's
/// length it is a Hermitian matrix of the gauges at each frequency.
class CovarianceProduct {
 public:
  CovarianceProduct(const Event& event, const Parameters& parameters, Context& context)
      : event_(event),
        context_(context),
        nugget_(parameters.nugget()),
        fft_(fast_fft_length(2 * event.steps() - 1)),
        spectra_(event.gauges()),
        transformed_(event.gauges(), std::vector<Complex>(fft_.spectrum_size())),
        summed_(transformed_) {
    const int64_t history = event.steps() - 1;
    const LagTerms lags =
        lag_terms(parameters, event.step_s, -static_cast<double>(history), 2 * history + 1);
    context.parallel_for(event.gauges(), [&](int64_t i) {
      const int64_t a = event.gauges() - 1 - i;  // the longest rows first
      std::vector<double> by_lag(lags.sill.size());
      std::vector<double> circle(fft_.columns());
      for (int64_t b = 0; b <= a; ++b) {
        context.poll();
        const Point& to = event.gauges_m[a];
        covariances_at(lags, {to.x - event.gauges_m[b].x, to.y - event.gauges_m[b].y}, by_lag);
        std::copy_n(&by_lag[history], history + 1, circle.begin());
        std::copy_n(by_lag.begin(), history, circle.end() - history);
        spectra_[a].push_back(fft_.forward(circle));
      }
    });
  }

  /// Both are (gauge, step).
  void apply(const Matrix<double>& values, Matrix<double>& result) {
    const int64_t steps = event_.steps();
    context_.parallel_for(event_.gauges(), [&](int64_t gauge) {
      fft_.forward_window({values[gauge], static_cast<size_t>(steps)}, steps, transformed_[gauge]);
    });
    context_.parallel_for(event_.gauges(), [&](int64_t a) {
      context_.poll();
      std::ranges::fill(summed_[a], 0);
      for (int64_t b = 0; b < event_.gauges(); ++b) {
        add_products(spectra_[std::max(a, b)][std::min(a, b)], b > a, transformed_[b], summed_[a]);
      }
      fft_.inverse_window(summed_[a], {result[a], static_cast<size_t>(steps)}, steps);
      const double scale = 1 / static_cast<double>(fft_.columns());
      for (int64_t t = 0; t < steps; ++t)
        result[a][t] = scale * result[a][t] + nugget_ * values[a][t];
    });
  }

 private:
  const Event& event_;
  Context& context_;
  double nugget_;
  RealFft fft_;
  std::vector<std::vector<std::vector<Complex>>> spectra_;  ///< the lower triangle
  std::vector<std::vector<Complex>> transformed_;
  std::vector<std::vector<Complex>> summed_;
};

/// Hestenes and Stiefel's method, on vectors that are (gauge, step).
class ConjugateGradients {
 public:
  ConjugateGradients(const Event& event, const Parameters& parameters, const Neighbours& neighbours,
                     Context& context)
      : event_(event),
        context_(context),
        pattern_(event, neighbours),
        residual_(pattern_),
        is_regular_(residual_.set_parameters(parameters, context)),
        covariance_(event, parameters, context) {}

  /// None if it does not converge, as with a smooth field that has no noise.
  std::optional<std::vector<double>> solve(std::span<const double> values) {
    constexpr int kMostRounds = 1000;
    constexpr double kTolerance = 1e-8;  // of the mean square of the whitened residual
    residual_.assign(values);
    if (!is_regular_) return std::nullopt;
    residual_.collect_columns();
    Matrix<double> solution(event_.gauges(), event_.steps());
    Matrix<double> direction = solution;
    Matrix<double> image = solution;
    double earlier = 1;
    for (int round = 0; round < kMostRounds; ++round) {
      precondition(image);
      const double size = dot(residual_.values(), image);
      if (size < kTolerance * static_cast<double>(event_.size()))
        return by_step(solution, event_.steps());
      for_each_value([&, kept = size / earlier](int64_t g, int64_t t) {
        direction[g][t] = image[g][t] + kept * direction[g][t];
      });
      covariance_.apply(direction, image);
      for_each_value([&, length = size / dot(direction, image)](int64_t g, int64_t t) {
        solution[g][t] += length * direction[g][t];
        residual_.values()[g][t] -= length * image[g][t];
      });
      earlier = size;
    }
    return std::nullopt;
  }

 private:
  void for_each_value(const auto& visit) const {
    context_.parallel_for(event_.gauges(), [&, steps = event_.steps()](int64_t gauge) {
      for (int64_t step = 0; step < steps; ++step) visit(gauge, step);
    });
  }

  [[nodiscard]] double dot(const Matrix<double>& a, const Matrix<double>& b) const {
    std::vector<double> sums(event_.gauges());
    context_.parallel_for(event_.gauges(), [&](int64_t gauge) {
      sums[gauge] = dot_product(a[gauge], b[gauge], event_.steps());
    });
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

  /// result = R'R residual.
  void precondition(Matrix<double>& result) {
    residual_.whiten(context_);
    context_.parallel_for(event_.gauges(), [&](int64_t gauge) {
      std::vector<double> scratch;
      const int64_t steps = event_.steps();
      for (int64_t t = 0; t < steps; ++t)
        result[gauge][t] = residual_.column(gauge, t, scratch).slope();
    });
  }

  const Event& event_;
  Context& context_;
  VecchiaPattern pattern_;
  WhitenedSeries residual_;
  bool is_regular_;
  CovarianceProduct covariance_;
};

}  // namespace

std::vector<double> kriging_weights(const Event& event, const Parameters& parameters,
                                    const Neighbours& neighbours, std::span<const double> values,
                                    Context& context) {
  if (conjugate_gradient_seconds(event) < levinson_seconds(event)) {
    auto weights = ConjugateGradients(event, parameters, neighbours, context).solve(values);
    if (weights) return std::move(*weights);
  }
  BlockLevinson recursion(event.gauges(), event.steps());
  set_gauge_covariance(recursion, parameters, event, event.steps());
  return recursion.solve(values, context);
}

double kriging_seconds(const Event& event) {
  return std::min(levinson_seconds(event), conjugate_gradient_seconds(event));
}

double kriging_bytes(const Event& event) {
  return static_cast<double>(event.size()) * (9 * static_cast<double>(event.gauges()) + 150);
}

}  // namespace ombros::meta_gaussian

#include "methods/meta_gaussian/simulate/conditioning.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <stdexcept>

#include "methods/meta_gaussian/covariance.hpp"
#include "methods/meta_gaussian/fit/likelihood.hpp"
#include "numerics/fft.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kWindowSteps = 48;
constexpr int64_t kSweeps = 120;

/// Windows that start with the event, end with it, or lie anywhere, by turns. Fixed ones would
/// leave jumps at their edges, which the kriging would take for rain.
Blocks windows_of_sweep(int64_t sweep, int64_t steps, int64_t window, Random& random) {
  int64_t first = 0;
  if (sweep % 4 == 2) first = steps % window;
  if (sweep % 2 == 1) first = random.below(std::min(window, steps - window + 1));
  return {first, (steps - first) / window, window == steps};
}

}  // namespace

std::vector<double> draw_latent_values(const Event& event, const Parameters& parameters,
                                       Random& random, Context& context) {
  const int64_t window = event.steps() < 2 * kWindowSteps ? event.steps() : kWindowSteps;
  BlockLevinson recursion(event.gauges(), window);
  set_gauge_covariance(recursion, parameters, event, window);
  for (int64_t k = 0; k < window; ++k) {
    if (!(k == 0 ? recursion.restart() : recursion.advance())) {
      throw std::runtime_error("the gauges' covariance is not positive definite");
    }
  }
  PrecisionRows precision;
  precision.assign(recursion);

  std::vector<double> latent = starting_values(event, parameters);
  for (double& value : latent) value = parameters.a0 + parameters.a1 * value;
  latent.resize(event.size() + kRowPadding);
  GibbsSampler gibbs(event);
  for (int64_t sweep = 0; sweep < kSweeps; ++sweep) {
    context.poll();
    gibbs.sweep(precision, windows_of_sweep(sweep, event.steps(), window, random), parameters.a0,
                latent, random);
  }
  latent.resize(event.size());
  return latent;
}

Conditioner::Conditioner(const Event& event, const Parameters& parameters,
                         std::span<const double> latent, const WaveField& field, Random& random,
                         Context& context)
    : event_(event),
      parameters_(parameters),
      at_gauges_(field.at({event.gauges_m}, {0, event.steps()}, context)) {
  assert(std::ssize(latent) == event.size());
  std::vector<double> misfits(event.size());
  for (int64_t i = 0; i < event.size(); ++i) {
    misfits[i] = latent[i] - at_gauges_[i] - parameters.sigma * random.normal();
  }
  BlockLevinson recursion(event.gauges(), event.steps());
  set_gauge_covariance(recursion, parameters, event, event.steps());
  weights_ = recursion.solve(misfits, context);
  for (int64_t i = 0; i < event.size(); ++i) {  // there Sigma_JC is Sigma_CC less the nugget
    at_gauges_[i] += static_cast<float>(misfits[i] - parameters.nugget() * weights_[i]);
  }
}

// For one point and one gauge Sigma_JC depends on the lag alone, so it acts as a convolution.
void Conditioner::correct(const Lattice& lattice, const Steps& steps, std::span<float> values,
                          Context& context) const {
  const int64_t history = event_.steps() - 1;
  const LagTerms lags =
      lag_terms(parameters_, event_.step_s, steps.first - history, history + steps.count);
  const RealFft fft(fast_fft_length(std::ssize(lags.sill)));
  std::vector<std::vector<Complex>> weight_spectra;
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    std::vector<double> series(fft.columns());
    for (int64_t t = 0; t <= history; ++t) {
      series[t] = weights_[t * event_.gauges() + gauge] / static_cast<double>(fft.columns());
    }
    weight_spectra.push_back(fft.forward(series));
  }
  constexpr int64_t kPointsPerPiece = 32;
  const int64_t points = lattice.size();
  context.parallel_for(ceil_div(points, kPointsPerPiece), [&](int64_t piece) {
    context.poll();
    std::vector<double> series(fft.columns());
    std::vector<double> correction(fft.columns());
    std::vector<Complex> spectrum(fft.spectrum_size());
    std::vector<Complex> sum(fft.spectrum_size());
    const int64_t end = std::min((piece + 1) * kPointsPerPiece, points);
    for (int64_t point = piece * kPointsPerPiece; point < end; ++point) {
      std::ranges::fill(sum, 0);
      for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
        const Point& from = event_.gauges_m[gauge];
        covariances_at(lags, {lattice[point].x - from.x, lattice[point].y - from.y}, series);
        fft.forward_window(series, fft.columns(), spectrum);
        for (size_t k = 0; k < sum.size(); ++k) {  // written out: std::complex checks for NaN
          const Complex& a = spectrum[k];
          const Complex& b = weight_spectra[gauge][k];
          sum[k] += Complex(a.real() * b.real() - a.imag() * b.imag(),
                            a.real() * b.imag() + a.imag() * b.real());
        }
      }
      fft.inverse_window(sum, correction, fft.columns());
      for (int64_t t = 0; t < steps.count; ++t) {
        values[t * points + point] += static_cast<float>(correction[history + t]);
      }
    }
  });
}

double conditioning_seconds(const Event& event, double values) {
  constexpr double kSecondsPerValueAndGauge = 1.8e-8;
  return kSweeps * iteration_seconds(event, kWindowSteps) +
         iteration_seconds(event, event.steps()) +
         kSecondsPerValueAndGauge * values * static_cast<double>(event.gauges());
}

}  // namespace ombros::meta_gaussian

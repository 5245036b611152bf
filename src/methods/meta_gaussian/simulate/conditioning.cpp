#include "methods/meta_gaussian/simulate/conditioning.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "methods/meta_gaussian/covariance.hpp"
#include "methods/meta_gaussian/latent/vecchia_likelihood.hpp"
#include "methods/meta_gaussian/simulate/kriging_weights.hpp"
#include "numerics/fft.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kSweeps = 160;

}  // namespace

LatentDraw LatentDraw::of(const Event& event, const Parameters& parameters, Random& random,
                          Context& context) {
  LatentDraw draw{choose_neighbours(event, parameters, kMostNeighbours, context)};
  VecchiaLikelihood sampler(event, draw.neighbours, parameters,
                            LatentState::start(event, parameters), context);
  for (int64_t sweep = 0; sweep < kSweeps; ++sweep) sampler.redraw_unobserved(random);
  draw.values = sampler.latent_values();
  return draw;
}

Conditioner::Conditioner(const Event& event, const Parameters& parameters, const LatentDraw& latent,
                         const WaveField& field, int64_t substeps, Random& random, Context& context)
    : event_(event),
      parameters_(parameters),
      substeps_(substeps),
      at_gauges_(
          field.at_instants({event.gauges_m}, {first_middle(), substeps, event.steps()}, context)) {
  assert(std::ssize(latent.values) == event.size());
  std::vector<double> misfits(event.size());
  for (int64_t i = 0; i < event.size(); ++i) {
    misfits[i] = latent.values[i] - at_gauges_[i] - parameters.sigma * random.normal();
  }
  weights_ = kriging_weights(event, parameters, latent.neighbours, misfits, context);
  for (int64_t i = 0; i < event.size(); ++i) {  // there Sigma_JC is Sigma_CC less the nugget
    at_gauges_[i] += static_cast<float>(misfits[i] - parameters.nugget() * weights_[i]);
  }
}

// For one point and one gauge Sigma_JC depends on the lag alone, so it acts as a convolution.
void Conditioner::correct(const Lattice& lattice, const Steps& steps, std::span<float> values,
                          Context& context) const {
  const int64_t history = (event_.steps() - 1) * substeps_;
  const LagTerms lags =
      lag_terms(parameters_, event_.step_s / static_cast<double>(substeps_),
                static_cast<double>(steps.first - history) - first_middle(), history + steps.count);
  const RealFft fft(fast_fft_length(std::ssize(lags.sill)));
  std::vector<std::vector<Complex>> weight_spectra;
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    std::vector<double> series(fft.columns());
    for (int64_t t = 0; t < event_.steps(); ++t) {
      series[t * substeps_] =
          weights_[t * event_.gauges() + gauge] / static_cast<double>(fft.columns());
    }
    weight_spectra.push_back(fft.forward(series));
  }
  constexpr int64_t kPointsPerPiece = 4;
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
        add_products(spectrum, false, weight_spectra[gauge], sum);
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
  const VecchiaSeconds seconds(event);
  return seconds.choice + kSweeps * seconds.sweep + kriging_seconds(event) +
         kSecondsPerValueAndGauge * values * static_cast<double>(event.gauges());
}

}  // namespace ombros::meta_gaussian

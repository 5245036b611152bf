#include "methods/phase_annealing/model/field_model.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "numerics/kriging.hpp"

namespace ombros::phase_annealing {
namespace {

void set_amplitudes(FieldModel& model, const Covariance& covariance, Context& context) {
  const Lattice& lattice = model.lattice;
  const Spectrum power = lattice.fft.forward(covariance.on_torus(lattice, context), &context);
  const int64_t width = lattice.fft.spectrum_columns();
  model.amplitudes.assign(power.size(), 0);
  double variance = 0;
  for (const int32_t f : lattice.free_frequencies()) {
    model.amplitudes[f] = std::sqrt(std::max(power[f].real(), 0.0));
    const double both = 2 * std::pow(model.amplitudes[f], 2);  // f and -f
    // What a wave adds to the mean of the window is no part of the variance within it.
    variance += both * (1 - std::norm(model.mask_spectrum[f] / model.cell_count));
    model.roughness_x += both * 2 * (1 - lattice.wave_along_x(f % width)[1]);
    model.roughness_y += both * 2 * (1 - lattice.wave_along_y(f / width)[1].real());
  }
  for (double& amplitude : model.amplitudes) amplitude /= std::sqrt(variance);
  model.roughness_x /= variance;
  model.roughness_y /= variance;
  model.sill = static_cast<double>(lattice.fft.rows() * lattice.fft.columns()) / variance;
}

/// The covariance with which residuals are kriged, at every lag of the torus.
std::vector<double> residual_covariance(const FieldModel& model, Covariance covariance,
                                        Context& context) {
  // Neighbouring gauges differ by more than a smooth model allows, which would then overshoot.
  covariance.exponent = std::min(covariance.exponent, 1.0);
  std::vector<double> torus = covariance.on_torus(model.lattice, context);
  // A gauge is a point, and has a variance of its own that its neighbours do not share.
  constexpr double kGaugeNugget = 0.1;
  torus[0] += kGaugeNugget / model.sill;
  return torus;
}

Lanes kriging_weights(const FieldModel& model, const std::vector<double>& torus) {
  const Lattice& lattice = model.lattice;
  const int64_t rows = lattice.fft.rows();
  const int64_t columns = lattice.fft.columns();
  Lanes weights(model.gauge_count() * lattice.plane_size());
  std::vector<double> among_gauges;
  for (int64_t g = 0; g < model.gauge_count(); ++g) {
    double* plane = &weights[g * lattice.plane_size()];
    const auto [gauge_y, gauge_x] = std::div(model.gauge_slots[g], lattice.pitch);
    for (int64_t y = 0; y < lattice.grid.ny; ++y) {
      const double* lags = &torus[(y - gauge_y + rows) % rows * columns];
      std::copy_n(lags + columns - gauge_x, gauge_x, plane + y * lattice.pitch);
      std::copy_n(lags, lattice.grid.nx - gauge_x, plane + y * lattice.pitch + gauge_x);
    }
    for (const int64_t slot : model.gauge_slots) among_gauges.push_back(plane[slot]);
  }
  solve_simple_kriging(among_gauges, weights);
  return weights;
}

}  // namespace

// For a standard Cauchy rate c, the mean of cos(c t) is exp(-|t|).
double turning_phase(Random& random, double age) {
  double turns = random.uniform();
  const double slope = std::numbers::pi * (random.uniform() - 0.5);
  if (age != 0) turns += age * std::tan(slope) / (2 * std::numbers::pi);
  return 2 * std::numbers::pi * (turns - std::floor(turns));
}

FieldModel::FieldModel(const Lattice& on, const Covariance& covariance,
                       std::span<const double> known, std::span<const int64_t> gauge_cells,
                       Context& context, Kriging way)
    : lattice(on),
      mask(on.to_plane(known)),
      cell_count(std::accumulate(known.begin(), known.end(), 0.0)),
      mask_spectrum(on.spectrum_of(mask, &context)) {
  for (const int64_t cell : gauge_cells) gauge_slots.push_back(lattice.slot(cell));
  set_amplitudes(*this, covariance, context);
  const std::vector<double> torus = residual_covariance(*this, covariance, context);
  if (way == Kriging::by_table) {
    weights = kriging_weights(*this, torus);
  } else {
    kriging.emplace(lattice, torus, gauge_slots, context);
  }
}

MaskView FieldModel::mask_view() const {
  const bool is_whole = cell_count == static_cast<double>(lattice.grid.cells());
  return {mask.data(), lattice.grid.ny, lattice.pitch, is_whole ? 0 : lattice.pitch};
}

Spectrum FieldModel::starter(Random random, double age, Context& context) const {
  Spectrum spectrum(amplitudes.size());
  const uint64_t key = Random(random).bits();
  lattice.for_each_piece(context, [&](int64_t piece, std::span<const int32_t> frequencies) {
    Random own = piece == 0 ? random : Random(key, "phases", 0, piece);
    for (const int32_t f : frequencies) {
      lattice.set(spectrum, f, std::polar(amplitudes[f], turning_phase(own, age)));
    }
  });
  return spectrum;
}

void FieldModel::add_kriged(std::span<const double> alphas, Plane& field, Context& context) const {
  if (alphas.empty()) return;
  if (kriging) return kriging->add(alphas, field, context);
  lattice.for_each_band(context, [&](int64_t first, int64_t end) {
    kernels().combine(&weights[first * lattice.pitch], lattice.plane_size(), alphas,
                      (end - first) * lattice.pitch, &field[first * lattice.pitch]);
  });
}

void FieldModel::condition(std::span<const double> gauge_scores, Plane& field,
                           Context& context) const {
  std::vector<double> residuals(gauge_slots.size());
  for (size_t g = 0; g < residuals.size(); ++g) {
    residuals[g] = gauge_scores[g] - field[gauge_slots[g]];
  }
  add_kriged(residuals, field, context);
  // Rounding must not cost a gauge its depth where the rain distribution is steep.
  for (size_t g = 0; g < residuals.size(); ++g) field[gauge_slots[g]] = gauge_scores[g];
}

}  // namespace ombros::phase_annealing

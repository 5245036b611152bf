#include "methods/phase_annealing/anneal/trial_tables.hpp"

#include <algorithm>

namespace ombros::phase_annealing {
namespace {

/// Z = Y - sum of Y(x_g) Lambda_g + constants, so weights on Z are weights on Y from which
/// `share` = 1 of their sum with each Lambda_g is taken at that gauge.
Spectrum response_with_share(const FieldModel& model, const Plane& weights, double share,
                             Context& context) {
  Plane on_y = weights;
  for (int64_t g = 0; g < model.gauge_count(); ++g) {
    on_y[model.gauge_slots[g]] -=
        share * kernels().dot(weights.data(), model.weights_of(g), std::ssize(weights));
  }
  Spectrum response = model.lattice.spectrum_of(on_y, &context);
  for (Complex& value : response) value = std::conj(value);
  return response;
}

Lanes pulls_of(const FieldModel& model, int64_t lanes, Context& context) {
  const int64_t frequencies = model.lattice.fft.spectrum_size();
  Lanes pulls(2 * lanes * frequencies);
  // A piece of work is a vector of gauges, so that the table is written in whole cache lines.
  context.parallel_for(lanes / kLanes, [&](int64_t piece) {
    std::vector<Spectrum> responses;
    for (int64_t g = piece * kLanes; g < std::min((piece + 1) * kLanes, model.gauge_count()); ++g) {
      context.poll();
      Plane weights = model.mask;
      for (size_t i = 0; i < weights.size(); ++i) weights[i] *= 2 * model.weights_of(g)[i];
      responses.push_back(response_with_share(model, weights, 0.5, context));
    }
    for (int64_t f = 0; f < frequencies; ++f) {
      double* entry = &pulls[2 * lanes * f + piece * kLanes];
      for (size_t k = 0; k < responses.size(); ++k) {
        entry[k] = responses[k][f].real();
        entry[lanes + k] = responses[k][f].imag();
      }
    }
  });
  return pulls;
}

void set_gauge_waves(TrialTables& tables, const FieldModel& model) {
  const Lattice& lattice = model.lattice;
  const int64_t lanes = tables.gauge_lanes;
  tables.gauge_waves_x.resize(2 * lanes * lattice.fft.spectrum_columns());
  tables.gauge_waves_y.resize(2 * lanes * lattice.fft.rows());
  for (int64_t g = 0; g < model.gauge_count(); ++g) {
    const auto [y, x] = std::div(model.gauge_slots[g], lattice.pitch);
    for (int64_t u = 0; u < lattice.fft.spectrum_columns(); ++u) {
      tables.gauge_waves_x[2 * lanes * u + g] = lattice.wave_along_x(u)[x];
      tables.gauge_waves_x[2 * lanes * u + lanes + g] = lattice.wave_along_x(u)[lattice.pitch + x];
    }
    for (int64_t v = 0; v < lattice.fft.rows(); ++v) {
      tables.gauge_waves_y[2 * lanes * v + g] = lattice.wave_along_y(v)[y].real();
      tables.gauge_waves_y[2 * lanes * v + lanes + g] = lattice.wave_along_y(v)[y].imag();
    }
  }
}

void set_doubled_waves(TrialTables& tables, const FieldModel& model) {
  const Lattice& lattice = model.lattice;
  const int64_t rows = lattice.fft.rows();
  const int64_t width = lattice.fft.spectrum_columns();
  tables.doubled_rows.resize(2 * lattice.pitch * rows);
  std::vector<double> cosines(lattice.grid.ny);
  std::vector<double> sines(lattice.grid.ny);
  for (int64_t v = 0; v < rows; ++v) {
    const int64_t doubled = 2 * v % rows;
    for (int64_t u = 0; u < width; ++u) {
      const int64_t mirror = (rows - doubled) % rows * width + lattice.fft.columns() - 2 * u;
      tables.doubled_waves.push_back(2 * u < width
                                         ? std::conj(model.mask_spectrum[doubled * width + 2 * u])
                                         : model.mask_spectrum[mirror]);
    }
    for (int64_t y = 0; y < lattice.grid.ny; ++y) {
      cosines[y] = lattice.wave_along_y(doubled)[y].real();
      sines[y] = lattice.wave_along_y(doubled)[y].imag();
    }
    double* row = &tables.doubled_rows[2 * lattice.pitch * v];
    kernels().combine(model.mask.data(), lattice.pitch, cosines, lattice.pitch, row);
    kernels().combine(model.mask.data(), lattice.pitch, sines, lattice.pitch, row + lattice.pitch);
  }
  tables.column_counts.assign(tables.doubled_rows.begin(),
                              tables.doubled_rows.begin() + lattice.pitch);
}

}  // namespace

Spectrum response_of(const FieldModel& model, const Plane& weights, Context& context) {
  return response_with_share(model, weights, 1, context);
}

TrialTables::TrialTables(const FieldModel& model, Context& context)
    : gauge_lanes(whole_lanes(model.gauge_count())),
      pulls(pulls_of(model, gauge_lanes, context)),
      sum_responses(response_of(model, model.mask, context)) {
  set_gauge_waves(*this, model);
  set_doubled_waves(*this, model);
}

}  // namespace ombros::phase_annealing

#include "methods/phase_annealing/model/residual_kriging.hpp"

#include <cassert>
#include <cstdlib>
#include <stdexcept>

#include "numerics/cholesky.hpp"

namespace ombros::phase_annealing {

ResidualKriging::ResidualKriging(const Lattice& lattice, std::span<const double> torus,
                                 std::span<const int64_t> slots, Context& context)
    : lattice_(lattice),
      slots_(slots.begin(), slots.end()),
      factor_(std::ssize(slots), std::ssize(slots)) {
  const int64_t rows = lattice.fft.rows();
  const int64_t columns = lattice.fft.columns();
  std::vector<std::ldiv_t> places;
  places.reserve(slots.size());
  for (const int64_t slot : slots) places.push_back(std::div(slot, lattice.pitch));
  for (int64_t g = 0; g < factor_.rows(); ++g) {
    for (int64_t h = 0; h <= g; ++h) {
      const int64_t y = places[g].quot - places[h].quot;
      const int64_t x = places[g].rem - places[h].rem;
      factor_[g][h] = torus[(y < 0 ? y + rows : y) * columns + (x < 0 ? x + columns : x)];
    }
  }
  if (!slots.empty() && !factor_cholesky(factor_, &context)) {
    throw std::domain_error("a kriging system is singular");
  }
  power_.reserve(lattice.fft.spectrum_size());
  for (const Complex value : lattice.fft.forward(torus, &context)) {
    power_.push_back(value.real() / static_cast<double>(rows * columns));
  }
}

void ResidualKriging::add(std::span<const double> alphas, Plane& field, Context& context) const {
  assert(alphas.size() == slots_.size());
  // L L' w = alpha: forwards through L, then backwards through its transpose.
  std::vector<double> weights(alphas.begin(), alphas.end());
  solve_lower(factor_, weights);
  Plane plane(lattice_.plane_size());
  for (int64_t g = factor_.rows() - 1; g >= 0; --g) {
    const double weight = plane[slots_[g]] = weights[g] / factor_[g][g];
    for (int64_t h = 0; h < g; ++h) weights[h] -= factor_[g][h] * weight;
  }
  Spectrum spectrum = lattice_.spectrum_of(plane, &context);
  for (size_t f = 0; f < spectrum.size(); ++f) spectrum[f] *= power_[f];
  lattice_.fft.inverse_window(spectrum, plane, lattice_.pitch, &context);
  for (size_t i = 0; i < field.size(); ++i) field[i] += plane[i];
}

}  // namespace ombros::phase_annealing

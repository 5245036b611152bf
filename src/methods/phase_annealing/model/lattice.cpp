#include "methods/phase_annealing/model/lattice.hpp"

#include <algorithm>
#include <numbers>

#include "core/calendar.hpp"

namespace ombros::phase_annealing {
namespace {

/// With less padding a correlation of 0.95 is often out of reach.
int64_t padded(int64_t cells) { return fast_fft_length(cells + cells / 2 + 4); }

std::vector<Complex> roots_of_unity(int64_t period) {
  std::vector<Complex> roots(period);
  for (int64_t k = 0; k < period; ++k) {
    roots[k] = std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(k) / period);
  }
  return roots;
}

}  // namespace

Lattice::Lattice(const Grid& radar_grid)
    : grid(radar_grid),
      pitch(whole_lanes(grid.nx + 1)),
      fft(padded(grid.ny), std::max(padded(grid.nx), pitch)) {
  const int64_t width = fft.spectrum_columns();
  const std::vector<Complex> roots_x = roots_of_unity(fft.columns());
  const std::vector<Complex> roots_y = roots_of_unity(fft.rows());
  waves_y_.reserve(fft.rows() * (grid.ny + 1));
  for (int64_t v = 0; v < fft.rows(); ++v) {
    for (int64_t u = 0; u < width; ++u) {
      const bool holds_mirrors = u == 0 || u == width - 1;
      if (holds_mirrors && (v == 0 || 2 * v >= fft.rows())) continue;
      free_frequencies_.push_back(static_cast<int32_t>(v * width + u));
    }
    for (int64_t y = 0; y <= grid.ny; ++y) waves_y_.push_back(roots_y[v * y % fft.rows()]);
  }
  waves_x_.resize(2 * pitch * width);
  for (int64_t u = 0; u < width; ++u) {
    for (int64_t x = 0; x < pitch; ++x) {
      const Complex wave = roots_x[u * x % fft.columns()];
      waves_x_[2 * pitch * u + x] = wave.real();
      waves_x_[2 * pitch * u + pitch + x] = wave.imag();
    }
  }
}

Plane Lattice::to_plane(std::span<const double> cells) const {
  Plane plane(plane_size());
  for (int64_t y = 0; y < grid.ny; ++y)
    std::copy_n(&cells[y * grid.nx], grid.nx, &plane[y * pitch]);
  return plane;
}

std::vector<double> Lattice::to_cells(const Plane& plane) const {
  std::vector<double> cells(grid.cells());
  for (int64_t y = 0; y < grid.ny; ++y)
    std::copy_n(&plane[y * pitch], grid.nx, &cells[y * grid.nx]);
  return cells;
}

Spectrum Lattice::spectrum_of(std::span<const double> plane, Context* threads) const {
  Spectrum spectrum(fft.spectrum_size());
  fft.forward_window(plane, pitch, spectrum, threads);
  return spectrum;
}

Plane Lattice::field_of(Spectrum spectrum, Context* threads) const {
  Plane plane(plane_size());
  fft.inverse_window(spectrum, plane, pitch, threads);
  return plane;
}

void Lattice::for_each_band(Context& context,
                            const std::function<void(int64_t, int64_t)>& body) const {
  constexpr int64_t kCellsPerBand = 4096;
  const int64_t bands = std::clamp<int64_t>(grid.cells() / kCellsPerBand, 1, grid.ny);
  if (bands == 1) return body(0, grid.ny);
  context.parallel_for(
      bands, [&](int64_t band) { body(band * grid.ny / bands, (band + 1) * grid.ny / bands); });
}

void Lattice::for_each_piece(Context& context, const PieceBody& body) const {
  constexpr int64_t kPhasesPerPiece = 32768;
  const std::span<const int32_t> all = free_frequencies_;
  context.parallel_for(ceil_div(std::ssize(all), kPhasesPerPiece), [&](int64_t piece) {
    const int64_t first = piece * kPhasesPerPiece;
    body(piece, all.subspan(first, std::min(kPhasesPerPiece, std::ssize(all) - first)));
  });
}

void Lattice::set(Spectrum& spectrum, int64_t frequency, Complex value) const {
  const int64_t width = fft.spectrum_columns();
  const int64_t u = frequency % width;
  spectrum[frequency] = value;
  if (u == 0 || u == width - 1) {
    spectrum[(fft.rows() - frequency / width) * width + u] = std::conj(value);
  }
}

}  // namespace ombros::phase_annealing

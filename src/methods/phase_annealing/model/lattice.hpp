#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/grid.hpp"
#include "methods/phase_annealing/model/plane.hpp"
#include "numerics/fft.hpp"

namespace ombros::phase_annealing {

/// The Fourier coefficients c(f) of a field Y(x) = sum of c(f) exp(i f.x), laid out as by RealFft.
/// A frequency f has the row v and the column u.
using Spectrum = std::vector<Complex>;

/// The radar's grid as a window in the corner of a periodic grid, the torus, half as large again.
/// The padding keeps a field from wrapping around, and gives the annealing a place for the parts
/// of a spectrum that do not suit the radar.
class Lattice {
 public:
  explicit Lattice(const Grid& radar_grid);

  Grid grid;
  int64_t pitch;  ///< of a Plane
  RealFft fft;    ///< of the torus

  [[nodiscard]] int64_t plane_size() const { return (grid.ny + 1) * pitch; }
  /// Where a cell of the grid lies in a Plane.
  [[nodiscard]] int64_t slot(int64_t cell) const { return cell / grid.nx * pitch + cell % grid.nx; }
  /// With zeros in the margin.
  [[nodiscard]] Plane to_plane(std::span<const double> cells) const;
  [[nodiscard]] std::vector<double> to_cells(const Plane& plane) const;

  [[nodiscard]] Spectrum spectrum_of(std::span<const double> plane,
                                     Context* threads = nullptr) const;
  [[nodiscard]] Plane field_of(Spectrum spectrum, Context* threads = nullptr) const;

  /// Calls body(first, end) for bands of the grid's rows, on threads if there are enough cells.
  void for_each_band(Context& context, const std::function<void(int64_t, int64_t)>& body) const;

  /// The frequencies with a phase of their own, as rising indices into a Spectrum: one of each
  /// pair f and -f, without those that are their own mirror.
  [[nodiscard]] const std::vector<int32_t>& free_frequencies() const { return free_frequencies_; }
  /// Calls body(number, frequencies) for pieces of them, on threads.
  using PieceBody = std::function<void(int64_t, std::span<const int32_t>)>;
  void for_each_piece(Context& context, const PieceBody& body) const;
  /// Sets a free coefficient, and its mirror where the spectrum holds that too.
  void set(Spectrum& spectrum, int64_t frequency, Complex value) const;

  /// exp(i u x) over a row of a Plane: `pitch` real parts, then as many imaginary ones.
  [[nodiscard]] const double* wave_along_x(int64_t u) const { return &waves_x_[2 * pitch * u]; }
  /// exp(i v y) for each row of a Plane.
  [[nodiscard]] const Complex* wave_along_y(int64_t v) const {
    return &waves_y_[(grid.ny + 1) * v];
  }

 private:
  std::vector<int32_t> free_frequencies_;
  Lanes waves_x_;
  std::vector<Complex> waves_y_;
};

/// The product without the standard's costly care for infinities.
[[nodiscard]] inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace ombros::phase_annealing

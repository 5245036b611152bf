#pragma once

// The hot loops, dispatched to the CPU's widest vectors. Every length is a multiple of kLanes. A
// complex array of length n is n real parts followed by n imaginary ones.

#include <array>
#include <complex>
#include <cstdint>
#include <span>

namespace ombros::phase_annealing {

/// The three fields whose sums of squares are tracked: Y, and its differences to the next cell
/// in x and in y.
inline constexpr int kTracked = 3;
using PerTracked = std::array<double, kTracked>;
using ComplexPerTracked = std::array<std::complex<double>, kTracked>;

/// The cells of a Plane that count: 1 or 0 each.
struct MaskView {
  const double* values;
  int64_t rows;
  int64_t pitch;
  int64_t stride;  ///< from row to row; 0 if all rows are alike, which spares the cache
};

/// What a trial does at the gauges; see TrialTables.
struct GaugeView {
  int64_t count;
  const double* wave_x;  ///< complex exp(i u x) at each gauge
  const double* wave_y;  ///< complex exp(i v y)
  const double* pull;    ///< complex: the response of each beta to the frequency
  const double* state;   ///< each alpha, then each beta
  double* trial;         ///< receives the same after the trial
};

struct Kernels {
  double (*dot)(const double* a, const double* b, int64_t count);
  /// out += the sum over k of weights[k] times the `count` values from arrays + k stride.
  void (*combine)(const double* arrays, int64_t stride, std::span<const double> weights,
                  int64_t count, double* out);
  /// The sums of mask times square of the tracked fields.
  PerTracked (*squares)(const double* field, const MaskView& mask);
  /// For each tracked field F, the complex row T(x) = sum over y of mask F wave(y).
  void (*project)(const double* field, const MaskView& mask, const std::complex<double>* wave,
                  double* projections);
  /// out(y, x) = field(y, x) + 2 Re(row(x) wave(y)).
  void (*add_wave)(const double* field, const double* row, const std::complex<double>* wave,
                   int64_t rows, int64_t pitch, double* out);
  /// For each tracked field, Re(factor times the sum over x of T(x) wave(x)).
  PerTracked (*overlaps)(const double* projections, const double* wave,
                         const ComplexPerTracked& factors, int64_t pitch);
  /// With p(x) = factor wave(x): T += p twice(x) + conj(p) count(x) for each tracked field, and
  /// row += p of the first.
  void (*absorb)(const double* wave, const ComplexPerTracked& factors, const double* twice,
                 const double* count, int64_t pitch, double* projections, double* row);
  /// The sum of alpha beta after a coefficient has changed by `change`.
  double (*try_gauges)(const GaugeView& gauges, std::complex<double> change);
  /// The sum of mask(x) mask(x + offset) (a(x + offset) - a(x))^3 over `count` places.
  double (*cubes)(const double* a, const double* mask, int64_t offset, int64_t count);
};

[[nodiscard]] const Kernels& kernels();

}  // namespace ombros::phase_annealing

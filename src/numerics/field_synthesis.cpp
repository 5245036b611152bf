#include "numerics/field_synthesis.hpp"

#include <fftw3.h>

#include <algorithm>
#include <cassert>
#include <complex>
#include <mutex>

#include "core/aligned_vector.hpp"

namespace ombros {
namespace {

using Wave = std::complex<float>;

/// FFTW's planner for single precision is not thread-safe; running a plan is.
std::mutex& single_planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

fftwf_complex* as_fftwf(Wave* values) { return reinterpret_cast<fftwf_complex*>(values); }

/// Whole cache lines, and an odd number of them, so that a row spreads over all sets of a cache.
int64_t pitch_for(int64_t rows) { return ((rows + 7) / 8 | 1) * 8; }

}  // namespace

/// All columns at once, and one row.
struct FieldSynthesis::Plans {
  Plans(int rows, int columns) {
    const auto pitch = static_cast<int>(pitch_for(rows));
    AlignedVector<Wave> in(pitch * columns);
    AlignedVector<Wave> out(pitch * columns);
    const std::scoped_lock lock(single_planner_mutex());
    all_columns = fftwf_plan_many_dft(1, &rows, columns / 2, as_fftwf(in.data()), nullptr, 1, rows,
                                      as_fftwf(out.data()), nullptr, 1, pitch, FFTW_BACKWARD,
                                      FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);
    row = fftwf_plan_dft_1d(columns, as_fftwf(in.data()), as_fftwf(out.data()), FFTW_BACKWARD,
                            FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);
  }
  ~Plans() {
    const std::scoped_lock lock(single_planner_mutex());
    fftwf_destroy_plan(all_columns);
    fftwf_destroy_plan(row);
  }
  Plans(const Plans&) = delete;
  Plans& operator=(const Plans&) = delete;

  fftwf_plan all_columns;
  fftwf_plan row;
};

FieldSynthesis::FieldSynthesis(int64_t rows, int64_t columns)
    : rows_(rows),
      columns_(columns),
      plans_(std::make_shared<const Plans>(static_cast<int>(rows), static_cast<int>(columns))) {
  assert(columns % 2 == 0);
}

// Two real rows with the spectra A and B are the real and imaginary part of one complex transform,
// of Z(u) = A(u) + i B(u) and Z(-u) = conj A(u) + i conj B(u).
void FieldSynthesis::sum(std::span<const float> spectrum, std::span<float> window,
                         int64_t window_columns) const {
  assert(std::ssize(spectrum) == 2 * modes());
  const int64_t window_rows = std::ssize(window) / window_columns;
  const int64_t pitch = pitch_for(rows_);
  thread_local AlignedVector<Wave> columns;
  thread_local AlignedVector<Wave> paired;
  thread_local AlignedVector<Wave> rows;
  columns.resize(std::max<size_t>(columns.size(), pitch * columns_ / 2));
  paired.assign(columns_, Wave());
  rows.resize(columns_);
  fftwf_execute_dft(plans_->all_columns,
                    reinterpret_cast<fftwf_complex*>(const_cast<float*>(spectrum.data())),
                    as_fftwf(columns.data()));
  Wave* const z = paired.data();
  const Wave* const pair = rows.data();
  for (int64_t row = 0; row < window_rows; row += 2) {
    const Wave* const first = &columns[row];
    const int64_t next = row + 1 < rows_ ? 1 : 0;
    z[0] = {first[0].real(), first[next].real()};
    for (int64_t u = 1; u < columns_ / 2; ++u) {
      const Wave a = first[u * pitch];
      const Wave b = first[u * pitch + next];
      z[u] = {a.real() - b.imag(), a.imag() + b.real()};
      z[columns_ - u] = {a.real() + b.imag(), b.real() - a.imag()};
    }
    fftwf_execute_dft(plans_->row, as_fftwf(z), as_fftwf(rows.data()));
    float* const out = &window[row * window_columns];
    for (int64_t x = 0; x < window_columns; ++x) out[x] = pair[x].real();
    if (row + 1 == window_rows) break;
    for (int64_t x = 0; x < window_columns; ++x) out[window_columns + x] = pair[x].imag();
  }
}

}  // namespace ombros

#include "numerics/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <stdexcept>

namespace ombros {
namespace {

/// Rows or columns in one piece of work.
constexpr int64_t kBand = 16;
/// Below this many cells a transform is over before other threads have woken.
constexpr int64_t kCellsWorthSharing = int64_t{1} << 14U;

/// FFTW's planner is not thread-safe; running a plan is.
std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

/// Memory with the alignment that the plans were made for.
template <typename T>
auto aligned_array(int64_t count) {
  std::unique_ptr<T[], void (*)(void*)> array(static_cast<T*>(fftw_malloc(count * sizeof(T))),
                                              fftw_free);
  if (!array) throw std::bad_alloc();
  return array;
}

fftw_complex* as_fftw(Complex* values) { return reinterpret_cast<fftw_complex*>(values); }

/// Calls body(first, end) for each band of 0 to count - 1.
template <typename Body>
void for_each_band(int64_t count, int64_t cells, Context* threads, const Body& body) {
  const auto run = [&](int64_t band) { body(band * kBand, std::min(count, (band + 1) * kBand)); };
  const int64_t bands = (count + kBand - 1) / kBand;
  if (threads != nullptr && cells >= kCellsWorthSharing) {
    threads->parallel_for(bands, run);
  } else {
    for (int64_t band = 0; band < bands; ++band) run(band);
  }
}

int64_t rows_of_window(const RealFft& fft, size_t values, int64_t columns, size_t spectrum) {
  const auto count = static_cast<int64_t>(values);
  if (columns < 1 || columns > fft.columns() || count % columns != 0 ||
      count / columns > fft.rows() || static_cast<int64_t>(spectrum) != fft.spectrum_size()) {
    throw std::logic_error("an array does not fit its Fourier transform");
  }
  return count / columns;
}

}  // namespace

int64_t fast_fft_length(int64_t at_least) {
  for (int64_t half = std::max<int64_t>(1, (at_least + 1) / 2);; ++half) {
    int64_t rest = half;
    for (const int64_t factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return 2 * half;
  }
}

/// One row and one column, each way.
struct RealFft::Plans {
  Plans(int rows, int columns) {
    const auto real = aligned_array<double>(columns);
    const auto in = aligned_array<Complex>(std::max(rows, columns));
    const auto out = aligned_array<Complex>(std::max(rows, columns));
    const std::scoped_lock lock(planner_mutex());
    row_forward = fftw_plan_dft_r2c_1d(columns, real.get(), as_fftw(out.get()), FFTW_ESTIMATE);
    row_inverse = fftw_plan_dft_c2r_1d(columns, as_fftw(in.get()), real.get(), FFTW_ESTIMATE);
    const auto column = [&](int sign) {
      return fftw_plan_dft_1d(rows, as_fftw(in.get()), as_fftw(out.get()), sign, FFTW_ESTIMATE);
    };
    column_forward = column(FFTW_FORWARD);
    column_inverse = column(FFTW_BACKWARD);
  }
  ~Plans() {
    const std::scoped_lock lock(planner_mutex());
    for (fftw_plan plan : {row_forward, row_inverse, column_forward, column_inverse}) {
      fftw_destroy_plan(plan);
    }
  }
  Plans(const Plans&) = delete;
  Plans& operator=(const Plans&) = delete;

  fftw_plan row_forward;
  fftw_plan row_inverse;
  fftw_plan column_forward;
  fftw_plan column_inverse;
};

RealFft::RealFft(int64_t rows, int64_t columns) : rows_(rows), columns_(columns) {
  if (rows < 1 || columns < 1) throw std::logic_error("a Fourier transform needs a value");
  plans_ = std::make_shared<const Plans>(static_cast<int>(rows), static_cast<int>(columns));
}

std::vector<Complex> RealFft::forward(std::span<const double> values, Context* threads) const {
  std::vector<Complex> spectrum(spectrum_size());
  forward_window(values, columns_, spectrum, threads);
  return spectrum;
}

std::vector<double> RealFft::inverse(std::vector<Complex> spectrum, Context* threads) const {
  std::vector<double> values(rows_ * columns_);
  inverse_window(spectrum, values, columns_, threads);
  return values;
}

void RealFft::forward_window(std::span<const double> window, int64_t window_columns,
                             std::span<Complex> spectrum, Context* threads) const {
  const int64_t window_rows = rows_of_window(*this, window.size(), window_columns, spectrum.size());
  const int64_t width = spectrum_columns();
  for_each_band(window_rows, rows_ * columns_, threads, [&](int64_t first, int64_t end) {
    const auto in = aligned_array<double>(columns_);
    const auto out = aligned_array<Complex>(width);
    std::fill_n(in.get(), columns_, 0.0);
    for (int64_t row = first; row < end; ++row) {
      std::copy_n(&window[row * window_columns], window_columns, in.get());
      fftw_execute_dft_r2c(plans_->row_forward, in.get(), as_fftw(out.get()));
      std::copy_n(out.get(), width, &spectrum[row * width]);
    }
  });
  std::fill(spectrum.begin() + window_rows * width, spectrum.end(), Complex());
  transform_columns(spectrum, true, window_rows, threads);
}

void RealFft::inverse_window(std::span<Complex> spectrum, std::span<double> window,
                             int64_t window_columns, Context* threads) const {
  const int64_t window_rows = rows_of_window(*this, window.size(), window_columns, spectrum.size());
  const int64_t width = spectrum_columns();
  transform_columns(spectrum, false, window_rows, threads);
  for_each_band(window_rows, rows_ * columns_, threads, [&](int64_t first, int64_t end) {
    const auto in = aligned_array<Complex>(width);
    const auto out = aligned_array<double>(columns_);
    for (int64_t row = first; row < end; ++row) {
      std::copy_n(&spectrum[row * width], width, in.get());
      fftw_execute_dft_c2r(plans_->row_inverse, as_fftw(in.get()), out.get());
      std::copy_n(out.get(), window_columns, &window[row * window_columns]);
    }
  });
}

// A band of columns is gathered into rows, because FFTW's estimated plans stride badly.
void RealFft::transform_columns(std::span<Complex> spectrum, bool is_forward, int64_t window_rows,
                                Context* threads) const {
  if (rows_ == 1) return;
  const int64_t width = spectrum_columns();
  const int64_t pitch = (rows_ + 7) / 4 * 4;  // whole cache lines, and no power of two
  const int64_t wanted_rows = is_forward ? rows_ : window_rows;
  fftw_plan plan = is_forward ? plans_->column_forward : plans_->column_inverse;
  for_each_band(width, rows_ * columns_, threads, [&](int64_t first, int64_t end) {
    const int64_t count = end - first;
    // Column i waits in slot i + 1 and is transformed into slot i.
    const auto slots = aligned_array<Complex>((count + 1) * pitch);
    for (int64_t row = 0; row < rows_; ++row) {
      for (int64_t i = 0; i < count; ++i) {
        slots[(i + 1) * pitch + row] = spectrum[row * width + first + i];
      }
    }
    for (int64_t i = 0; i < count; ++i) {
      fftw_execute_dft(plan, as_fftw(&slots[(i + 1) * pitch]), as_fftw(&slots[i * pitch]));
    }
    for (int64_t row = 0; row < wanted_rows; ++row) {
      for (int64_t i = 0; i < count; ++i) {
        spectrum[row * width + first + i] = slots[i * pitch + row];
      }
    }
  });
}

}  // namespace ombros

#include "methods/phase_annealing/model/kernels.hpp"

#include "methods/phase_annealing/model/plane.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/phase_annealing/model/kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::phase_annealing::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kLanes>;
using Vector = hn::Vec<Tag>;
using Complex = std::complex<double>;

HWY_INLINE int64_t lanes() { return static_cast<int64_t>(hn::Lanes(Tag())); }
HWY_INLINE Vector zero() { return hn::Zero(Tag()); }
HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Vector load(const double* from) { return hn::LoadU(Tag(), from); }
HWY_INLINE void store(Vector values, double* to) { hn::StoreU(values, Tag(), to); }
HWY_INLINE double total(Vector values) { return hn::GetLane(hn::SumOfLanes(Tag(), values)); }

/// The parts of (a + i b) (c + i d).
HWY_INLINE Vector real_of(Vector a, Vector b, Vector c, Vector d) {
  return hn::NegMulAdd(b, d, hn::Mul(a, c));
}
HWY_INLINE Vector imag_of(Vector a, Vector b, Vector c, Vector d) {
  return hn::MulAdd(b, c, hn::Mul(a, d));
}

double dot(const double* a, const double* b, int64_t count) {
  Vector sum = zero();
  for (int64_t i = 0; i < count; i += lanes()) sum = hn::MulAdd(load(a + i), load(b + i), sum);
  return total(sum);
}

void combine(const double* arrays, int64_t stride, std::span<const double> weights, int64_t count,
             double* out) {
  for (int64_t k = 0; k < std::ssize(weights); ++k) {
    const Vector weight = all(weights[k]);
    const double* array = arrays + k * stride;
    for (int64_t i = 0; i < count; i += lanes()) {
      store(hn::MulAdd(weight, load(array + i), load(out + i)), out + i);
    }
  }
}

PerTracked squares(const double* field, const MaskView& mask) {
  Vector values = zero();
  Vector along_x = zero();
  Vector along_y = zero();
  for (int64_t y = 0; y < mask.rows; ++y) {
    for (int64_t x = 0; x < mask.pitch; x += lanes()) {
      const double* cell = field + y * mask.pitch + x;
      const Vector counts = load(mask.values + y * mask.stride + x);
      const Vector value = load(cell);
      const Vector step_x = hn::Sub(load(cell + 1), value);
      const Vector step_y = hn::Sub(load(cell + mask.pitch), value);
      values = hn::MulAdd(hn::Mul(counts, value), value, values);
      along_x = hn::MulAdd(hn::Mul(counts, step_x), step_x, along_x);
      along_y = hn::MulAdd(hn::Mul(counts, step_y), step_y, along_y);
    }
  }
  return {total(values), total(along_x), total(along_y)};
}

HWY_INLINE void add_term(Vector term, Complex wave, Vector& real, Vector& imag) {
  real = hn::MulAdd(term, all(wave.real()), real);
  imag = hn::MulAdd(term, all(wave.imag()), imag);
}

void project(const double* field, const MaskView& mask, const Complex* wave, double* projections) {
  const int64_t pitch = mask.pitch;
  for (int64_t x = 0; x < pitch; x += lanes()) {
    Vector real = zero();
    Vector imag = zero();
    Vector real_x = zero();
    Vector imag_x = zero();
    Vector real_y = zero();
    Vector imag_y = zero();
    Vector value = load(field + x);
    for (int64_t y = 0; y < mask.rows; ++y) {
      const double* cell = field + y * pitch + x;
      const Vector counts = load(mask.values + y * mask.stride + x);
      const Vector above = load(cell + pitch);
      add_term(hn::Mul(counts, value), wave[y], real, imag);
      add_term(hn::Mul(counts, hn::Sub(load(cell + 1), value)), wave[y], real_x, imag_x);
      add_term(hn::Mul(counts, hn::Sub(above, value)), wave[y], real_y, imag_y);
      value = above;
    }
    store(real, projections + x);
    store(imag, projections + pitch + x);
    store(real_x, projections + 2 * pitch + x);
    store(imag_x, projections + 3 * pitch + x);
    store(real_y, projections + 4 * pitch + x);
    store(imag_y, projections + 5 * pitch + x);
  }
}

void add_wave(const double* field, const double* row, const Complex* wave, int64_t rows,
              int64_t pitch, double* out) {
  for (int64_t y = 0; y < rows; ++y) {
    const Vector real = all(2 * wave[y].real());
    const Vector imag = all(2 * wave[y].imag());
    for (int64_t x = 0; x < pitch; x += lanes()) {
      const Vector sum = hn::MulAdd(real, load(row + x), load(field + y * pitch + x));
      store(hn::NegMulAdd(imag, load(row + pitch + x), sum), out + y * pitch + x);
    }
  }
}

PerTracked overlaps(const double* projections, const double* wave, const ComplexPerTracked& factors,
                    int64_t pitch) {
  PerTracked result;
  for (int j = 0; j < kTracked; ++j) {
    const double* row = projections + 2 * pitch * j;
    Vector real = zero();
    Vector imag = zero();
    for (int64_t x = 0; x < pitch; x += lanes()) {
      const Vector a = load(row + x);
      const Vector b = load(row + pitch + x);
      real = hn::Add(real, real_of(a, b, load(wave + x), load(wave + pitch + x)));
      imag = hn::Add(imag, imag_of(a, b, load(wave + x), load(wave + pitch + x)));
    }
    result[j] = total(real_of(real, imag, all(factors[j].real()), all(factors[j].imag())));
  }
  return result;
}

void absorb(const double* wave, const ComplexPerTracked& factors, const double* twice,
            const double* count, int64_t pitch, double* projections, double* row) {
  for (int j = 0; j < kTracked; ++j) {
    const Vector a = all(factors[j].real());
    const Vector b = all(factors[j].imag());
    double* real = projections + 2 * pitch * j;
    double* imag = real + pitch;
    for (int64_t x = 0; x < pitch; x += lanes()) {
      const Vector p = real_of(a, b, load(wave + x), load(wave + pitch + x));
      const Vector q = imag_of(a, b, load(wave + x), load(wave + pitch + x));
      const Vector c = load(twice + x);
      const Vector d = load(twice + pitch + x);
      const Vector n = load(count + x);
      store(hn::MulAdd(p, hn::Add(c, n), hn::NegMulAdd(q, d, load(real + x))), real + x);
      store(hn::MulAdd(q, hn::Sub(c, n), hn::MulAdd(p, d, load(imag + x))), imag + x);
      if (j == 0) {
        store(hn::Add(load(row + x), p), row + x);
        store(hn::Add(load(row + pitch + x), q), row + pitch + x);
      }
    }
  }
}

double try_gauges(const GaugeView& gauges, Complex change) {
  const int64_t count = gauges.count;
  const Vector a = all(2 * change.real());
  const Vector b = all(2 * change.imag());
  Vector sum = zero();
  for (int64_t g = 0; g < count; g += lanes()) {
    const Vector cos_x = load(gauges.wave_x + g);
    const Vector sin_x = load(gauges.wave_x + count + g);
    const Vector cos_y = load(gauges.wave_y + g);
    const Vector sin_y = load(gauges.wave_y + count + g);
    const Vector rise =
        real_of(a, b, real_of(cos_x, sin_x, cos_y, sin_y), imag_of(cos_x, sin_x, cos_y, sin_y));
    const Vector pull = real_of(a, b, load(gauges.pull + g), load(gauges.pull + count + g));
    const Vector alpha = hn::Sub(load(gauges.state + g), rise);
    const Vector beta = hn::Add(load(gauges.state + count + g), pull);
    store(alpha, gauges.trial + g);
    store(beta, gauges.trial + count + g);
    sum = hn::MulAdd(alpha, beta, sum);
  }
  return total(sum);
}

double cubes(const double* a, const double* mask, int64_t offset, int64_t count) {
  Vector sum = zero();
  for (int64_t i = 0; i < count; i += lanes()) {
    const Vector rise = hn::Sub(load(a + i + offset), load(a + i));
    const Vector counts = hn::Mul(load(mask + i), load(mask + i + offset));
    sum = hn::MulAdd(hn::Mul(rise, rise), hn::Mul(rise, counts), sum);
  }
  return total(sum);
}

Kernels all_kernels() {
  return {dot, combine, squares, project, add_wave, overlaps, absorb, try_gauges, cubes};
}

}  // namespace ombros::phase_annealing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::phase_annealing {

HWY_EXPORT(all_kernels);

// A trial is so short that a dispatch for each call would show.
const Kernels& kernels() {
  static const Kernels chosen = HWY_DYNAMIC_DISPATCH(all_kernels)();
  return chosen;
}

}  // namespace ombros::phase_annealing
#endif

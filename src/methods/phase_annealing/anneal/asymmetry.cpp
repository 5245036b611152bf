#include "methods/phase_annealing/anneal/asymmetry.hpp"

#include <algorithm>

#include "numerics/normal.hpp"

namespace ombros::phase_annealing {
namespace {

/// Phi - 1/2 to 2e-7, from a table. Differences of a do not see the half, and powers of the
/// centred value lose fewer digits.
class CentredCdf {
 public:
  CentredCdf() {
    for (size_t i = 0; i < values_.size(); ++i) values_[i] = normal_cdf(i / kPerUnit - kEnd) - 0.5;
  }
  double operator()(double score) const {
    const double place = (std::clamp(score, -kEnd, kEnd) + kEnd) * kPerUnit;
    const auto below = static_cast<int>(place);
    return values_[below] + (place - below) * (values_[below + 1] - values_[below]);
  }

 private:
  static constexpr double kEnd = 6;
  static constexpr double kPerUnit = 400;
  std::array<double, static_cast<size_t>(2 * kEnd * kPerUnit) + 2> values_;
};

}  // namespace

Asymmetry::Asymmetry(const FieldModel& model, int64_t reach)
    : model_(model),
      reach_x_(std::min(reach, model.lattice.grid.nx - 1)),
      reach_y_(std::min(reach, model.lattice.grid.ny - 1)),
      fft_(fast_fft_length(model.lattice.grid.ny + reach_y_),
           fast_fft_length(model.lattice.grid.nx + reach_x_)),
      mask_((model.lattice.grid.ny + reach_y_ + 1) * fft_.columns() + kLanes),
      mask_spectrum_(fft_.spectrum_size()) {
  const Lattice& lattice = model.lattice;
  powers_.fill(mask_);
  spectra_.fill(mask_spectrum_);
  for (int64_t y = 0; y < lattice.grid.ny; ++y) {
    std::copy_n(&model.mask[y * lattice.pitch], lattice.grid.nx, &mask_[y * fft_.columns()]);
  }
  fft_.forward_window(std::span(mask_).first(lattice.grid.ny * fft_.columns()), fft_.columns(),
                      mask_spectrum_);
  Spectrum product = mask_spectrum_;
  for (Complex& value : product) value = std::norm(value);
  const std::vector<double> pairs = correlate(product, nullptr);
  for (int64_t y = 0; y <= reach_y_; ++y) {
    for (int64_t x = y == 0 ? 1 : -reach_x_; x <= reach_x_; ++x) {
      const double count = std::round(pairs[place_of({x, y})] / (fft_.rows() * fft_.columns()));
      if (count >= model.cell_count / 10) lags_.push_back({x, y, count});
    }
  }
}

int64_t Asymmetry::place_of(const Lag& lag) const {
  return lag.rows * fft_.columns() + lag.columns + (lag.columns < 0 ? fft_.columns() : 0);
}

std::vector<double> Asymmetry::correlate(Spectrum& product, Context* threads) const {
  std::vector<double> sums((reach_y_ + 1) * fft_.columns());
  fft_.inverse_window(product, sums, fft_.columns(), threads);
  return sums;
}

void Asymmetry::set_field(const Plane& scores, Context& context) {
  static const CentredCdf centred_cdf;
  const Lattice& lattice = model_.lattice;
  lattice.for_each_band(context, [&](int64_t first, int64_t end) {
    for (int64_t y = first; y < end; ++y) {
      for (int64_t x = 0; x < lattice.grid.nx; ++x) {
        const int64_t place = y * fft_.columns() + x;
        powers_[0][place] = mask_[place] * centred_cdf(scores[y * lattice.pitch + x]);
      }
    }
  });
}

double Asymmetry::at(const Lag& lag) const {
  const int64_t places = whole_lanes((model_.lattice.grid.ny - lag.rows) * fft_.columns());
  const int64_t offset = lag.rows * fft_.columns() + lag.columns;
  return kernels().cubes(powers_[0].data(), mask_.data(), offset, places) / lag.pairs;
}

// With X(p, q)(h) = sum of p(x + h) q(x), the sum of cubes is
//     X(a^3, m) - X(m, a^3) - 3 [X(a^2, a) - X(a, a^2)],
// and the transform of X(p, q) - X(q, p) is 2 i Im(P conj Q).
std::vector<double> Asymmetry::at_all_lags(Context& context) {
  const int64_t size = model_.lattice.grid.ny * fft_.columns();
  model_.lattice.for_each_band(context, [&](int64_t first, int64_t end) {
    for (int64_t i = first * fft_.columns(); i < end * fft_.columns(); ++i) {
      powers_[1][i] = powers_[0][i] * powers_[0][i];
      powers_[2][i] = powers_[1][i] * powers_[0][i];
    }
  });
  for (size_t k = 0; k < powers_.size(); ++k) {
    fft_.forward_window(std::span(powers_[k]).first(size), fft_.columns(), spectra_[k], &context);
  }
  Spectrum& product = spectra_[2];
  const double scale = 2.0 / static_cast<double>(fft_.rows() * fft_.columns());
  for (size_t f = 0; f < product.size(); ++f) {
    product[f] = {0, scale * (times(product[f], std::conj(mask_spectrum_[f])).imag() -
                              3 * times(spectra_[1][f], std::conj(spectra_[0][f])).imag())};
  }
  const std::vector<double> sums = correlate(product, &context);
  std::vector<double> values;
  values.reserve(lags_.size());
  for (const Lag& lag : lags_) values.push_back(sums[place_of(lag)] / lag.pairs);
  return values;
}

AsymmetryTerm::AsymmetryTerm(const FieldModel& model, const Plane& reference, int64_t reach,
                             double weight, Context& context)
    : asymmetry_(model, reach) {
  asymmetry_.set_field(reference, context);
  reference_ = asymmetry_.at_all_lags(context);
  double largest = 1e-3;  // a symmetric reference would otherwise ask for the impossible
  for (const double value : reference_) largest = std::max(largest, std::abs(value));
  scale_ = weight / largest;
}

double AsymmetryTerm::of(const Plane& field, Context& context, double limit) {
  asymmetry_.set_field(field, context);
  for (const size_t lag : suspects_) {
    const double error = scale_ * std::abs(asymmetry_.at(asymmetry_.lags()[lag]) - reference_[lag]);
    if (error > limit) return error;
  }
  std::vector<double> errors = asymmetry_.at_all_lags(context);
  if (errors.empty()) return 0;
  for (size_t lag = 0; lag < errors.size(); ++lag) {
    errors[lag] = scale_ * std::abs(errors[lag] - reference_[lag]);
  }
  const size_t worst = std::ranges::max_element(errors) - errors.begin();
  constexpr size_t kSuspects = 8;
  std::erase(suspects_, worst);
  suspects_.insert(suspects_.begin(), worst);
  if (suspects_.size() > kSuspects) suspects_.pop_back();
  return errors[worst];
}

}  // namespace ombros::phase_annealing

#include "methods/meta_gaussian/simulate/waves.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "methods/meta_gaussian/kernels.hpp"
#include "numerics/matrix.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

/// index log S for the positive stable S with E exp(-x S) = exp(-x^index) (Kanter 1975). In this
/// form it stays finite down to index 0, where it is minus the logarithm of an exponential.
double scaled_log_stable(double index, Random& random) {
  if (index >= 1) return 0;
  const double angle = random.uniform(0, std::numbers::pi);
  const double sine = std::sin(angle);
  const double first = index > 0 ? index * std::log(std::sin(index * angle) / sine) : 0;
  return first +
         (1 - index) * std::log(std::sin((1 - index) * angle) / (sine * random.exponential()));
}

struct Frequency {
  double space_rad_m;  ///< |w|
  double time_rad_s;   ///< nu
};

// With x = (|u| / d)^(2 delta), an exponential R and L = (R / S_beta)^beta,
//     E exp(-x R - y L) = psi^(beta - 1) / (psi^beta + y),
// the Laplace transform of the Mittag-Leffler function. So under the weight exp(-x R), whose mean
// is 1 / psi, a vector N with |N|^2 = 2 L is normal with the variance psi^-beta. Stable factors
// turn squares into powers: w = sqrt(2 S_gamma) N / c and nu = sqrt(2 S_delta) N' R^(1 / 2 delta) /
// d have E cos(w . h + nu u) = rho(h, u) in the moving frame.
Frequency draw_frequency(const Parameters& p, Random& random) {
  const double log_r = std::log(random.exponential());
  const double log_l = p.beta * log_r - scaled_log_stable(p.beta, random);
  const double log_space = (log_l + scaled_log_stable(p.gamma, random) / p.gamma) / 2;
  const double log_time = (log_r + scaled_log_stable(p.delta, random)) / (2 * p.delta);
  Frequency frequency{2 * std::exp(log_space) / p.c,
                      std::numbers::sqrt2 * random.normal() * std::exp(log_time) / p.d};
  // Waves beyond this are white noise anyway, and far beyond it a phase would lose its fraction.
  constexpr double kFastest = 1e3;
  for (double* value : {&frequency.space_rad_m, &frequency.time_rad_s}) {
    if (!(std::abs(*value) < kFastest)) *value = kFastest * random.uniform(1, 2);
  }
  return frequency;
}

}  // namespace

// Few waves of the spectrum vary from cell to cell or from step to step, so that detail would
// differ from member to member. Many candidates are drawn and the quick ones kept more often,
// each with an amplitude that makes up for it.
WaveField::WaveField(const Parameters& parameters, double step_s, double detail_m, int64_t waves,
                     Random& random) {
  constexpr int64_t kCandidatesPerWave = 8;
  std::vector<Frequency> candidates(kCandidatesPerWave * waves);
  std::vector<double> roughness;
  double mean_roughness = 0;
  for (Frequency& candidate : candidates) {
    candidate = draw_frequency(parameters, random);
    roughness.push_back(std::min(candidate.space_rad_m * detail_m, 2.0) +
                        std::min(std::abs(candidate.time_rad_s) * step_s, 2.0));
    mean_roughness += roughness.back() / static_cast<double>(candidates.size());
  }
  const Point velocity = parameters.velocity_m_s();
  double due = random.uniform();
  for (size_t i = 0; i < candidates.size(); ++i) {
    const double favour = (1 + roughness[i] / mean_roughness) / 2;
    for (due += favour / kCandidatesPerWave; due >= 1; due -= 1) {
      const double heading = random.uniform(0, kTurn);
      const double east = candidates[i].space_rad_m * std::cos(heading) / kTurn;
      const double north = candidates[i].space_rad_m * std::sin(heading) / kTurn;
      const double turns_s =
          candidates[i].time_rad_s / kTurn - east * velocity.x - north * velocity.y;
      amplitudes_.push_back(static_cast<float>(
          std::sqrt(2 * parameters.field_variance() / (static_cast<double>(waves) * favour))));
      phases_turns_.push_back(random.uniform());
      east_turns_m_.push_back(east);
      north_turns_m_.push_back(north);
      turns_per_step_.push_back(std::remainder(turns_s * step_s, 2));  // exact at half steps
    }
  }
  const int64_t padded = in_whole_batches(std::ssize(amplitudes_));
  amplitudes_.resize(padded);
  for (auto* values : {&phases_turns_, &east_turns_m_, &north_turns_m_, &turns_per_step_}) {
    values->resize(padded);
  }
}

/// A wave's phasor is the product of those of the step, the row and the column. So the sum is a
/// matrix product: (step, row) by wave, times wave by column, with a cosine and a sine a wave.
class WaveField::Summation {
 public:
  Summation(const WaveField& field, const Lattice& lattice)
      : field_(field),
        waves_(std::ssize(field.amplitudes_)),
        columns_(std::ssize(lattice.columns_m)),
        rows_(std::ssize(lattice.rows_m)),
        by_row_(2 * rows_, waves_) {
    const std::vector<double> zeros(waves_);
    for (int64_t row = 0; row < rows_; ++row) {
      phasors_at({zeros, field.north_turns_m_}, lattice.rows_m[row], by_row_[2 * row],
                 by_row_[2 * row + 1]);
    }
    for (int64_t first = 0; first < columns_; first += kPanelColumns) {
      const int64_t count = std::min(kPanelColumns, columns_ - first);
      panels_.push_back(make_panel(std::span(lattice.columns_m).subspan(first, count)));
    }
  }

  /// How many steps make a product that uses the cache well.
  [[nodiscard]] int64_t steps_per_slice() const { return ceil_div(kSliceRows, rows_); }

  void compute(const Instants& steps, float* result) const {
    Matrix<float> by_step(2 * steps.count, waves_);
    for (int64_t i = 0; i < steps.count; ++i) {
      phasors_at({field_.phases_turns_, field_.turns_per_step_}, steps[i], by_step[2 * i],
                 by_step[2 * i + 1]);
    }
    const int64_t height = steps.count * rows_;
    Matrix<float> left(height, 2 * kChunkWaves);
    Matrix<float> sums(height, columns_);
    for (int64_t first = 0; first < waves_; first += kChunkWaves) {
      const int64_t count = std::min(kChunkWaves, waves_ - first);
      for (int64_t i = 0; i < height; ++i) {
        rotate(by_step.view(2 * (i / rows_), first), by_row_.view(2 * (i % rows_), first), count,
               left[i]);
      }
      for (int64_t panel = 0; panel < std::ssize(panels_); ++panel) {
        const Rows<float> part = sums.view(0, panel * kPanelColumns);
        multiply_add({height, panels_[panel].columns(), 2 * count}, left.view(),
                     panels_[panel].view(2 * first), part, part);
      }
    }
    for (int64_t i = 0; i < height; ++i) std::copy_n(sums[i], columns_, result + i * columns_);
  }

 private:
  static constexpr int64_t kPanelColumns = 48;  // a chunk of a panel stays in the first cache
  static constexpr int64_t kChunkWaves = 64;
  static constexpr int64_t kSliceRows = 64;

  /// The products of two rows of phasors, each as cosines over sines: real parts, then imaginary.
  static void rotate(Rows<const float> a, Rows<const float> b, int64_t count,
                     float* __restrict result) {
    for (int64_t k = 0; k < count; ++k) {
      result[k] = a[0][k] * b[0][k] - a[1][k] * b[1][k];
      result[count + k] = a[0][k] * b[1][k] + a[1][k] * b[0][k];
    }
  }

  /// For each chunk of waves, amplitude times cosine and then minus amplitude times sine.
  [[nodiscard]] Matrix<float> make_panel(std::span<const Point> columns_m) const {
    Matrix<float> panel(2 * waves_, in_whole_batches(std::ssize(columns_m)));
    Matrix<float> phasors(2, waves_);
    std::vector<double> offsets(waves_);
    for (int64_t column = 0; column < std::ssize(columns_m); ++column) {
      const Point& point = columns_m[column];
      for (int64_t k = 0; k < waves_; ++k) offsets[k] = field_.north_turns_m_[k] * point.y;
      phasors_at({offsets, field_.east_turns_m_}, point.x, phasors[0], phasors[1]);
      for (int64_t k = 0; k < waves_; ++k) {
        const int64_t first = k / kChunkWaves * kChunkWaves;
        const int64_t count = std::min(kChunkWaves, waves_ - first);
        panel[first + k][column] = field_.amplitudes_[k] * phasors[0][k];
        panel[first + k + count][column] = -field_.amplitudes_[k] * phasors[1][k];
      }
    }
    return panel;
  }

  const WaveField& field_;
  int64_t waves_;
  int64_t columns_;
  int64_t rows_;
  Matrix<float> by_row_;
  std::vector<Matrix<float>> panels_;
};

std::vector<float> WaveField::at(const Lattice& lattice, const Steps& steps,
                                 Context& context) const {
  return at_instants(lattice, {static_cast<double>(steps.first), 1, steps.count}, context);
}

std::vector<float> WaveField::at_instants(const Lattice& lattice, const Instants& steps,
                                          Context& context) const {
  const Summation summation(*this, lattice);
  std::vector<float> values(steps.count * lattice.size());
  const int64_t length = summation.steps_per_slice();
  context.parallel_for(ceil_div(steps.count, length), [&](int64_t slice) {
    context.poll();
    const int64_t done = slice * length;
    summation.compute({steps[done], steps.stride, std::min(length, steps.count - done)},
                      &values[done * lattice.size()]);
  });
  return values;
}

}  // namespace ombros::meta_gaussian

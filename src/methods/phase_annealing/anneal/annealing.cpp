#include "methods/phase_annealing/anneal/annealing.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

namespace ombros::phase_annealing {
namespace {

constexpr uint64_t kTurns = 1024;
constexpr double kEarlyTrialsPerCell = 3;
/// Of the asymmetry term in the energy. One phase moves it some ten times as much as the pattern.
constexpr double kAsymmetryShare = 0.1;

/// T(k) = (0.3 s^2 / n) 40^(-k s / (50 n)) after k trials, with s = max(1, tolerance / 0.05).
/// With n cells, one phase changes the correlation by about 1 / n. A loose tolerance starts
/// warmer: then only the strong, long waves settle, and the details stay random.
double temperature_after(int64_t trials, double cells, double tolerance) {
  const double looseness = std::max(1.0, tolerance / 0.05);
  const double first = 0.3 * looseness * looseness / cells;
  const double trials_per_cooling = 50 * cells / looseness;
  return first * std::pow(40, -trials / trials_per_cooling);
}

/// One Metropolis chain. Its energy adds up the terms of the objective, but neither the correlation
/// nor the asymmetry gains anything beyond the target: each stays there while the others catch up.
class Chain {
 public:
  Chain(const Target& target, const Samplers& samplers, const Spectrum& start, Walker& walker,
        const Stop& stop, const Random& random, Context& context)
      : target_(target),
        samplers_(samplers),
        start_(start),
        current_(start),
        walker_(walker),
        stop_(stop),
        floor_(stop.tolerance - std::min(0.01, stop.tolerance / 10)),
        random_(random),
        context_(context),
        columns_(std::max<int64_t>(8, target.model.lattice.grid.nx / 4)),
        bits_(columns_.size()) {}

  /// Until the target or the cap.
  void run(AsymmetryTerm* asymmetry) {
    asymmetry_ = asymmetry;
    Plane field = target_.model.lattice.field_of(current_, &context_);
    pattern_value_ = pattern_of(target_.condition_and_sum(field, context_));
    if (asymmetry_ != nullptr) asymmetry_value_ = std::max(floor_, asymmetry_->of(field, context_));
    while (!is_over()) {
      if (asymmetry_ != nullptr || rows_run_++ % 64 == 0) context_.poll();
      run_row();
    }
  }

  [[nodiscard]] const Spectrum& spectrum() const { return current_; }
  [[nodiscard]] int64_t trials() const { return trials_; }

 private:
  [[nodiscard]] double pattern_of(const Sums& sums) const {
    return std::max(1 - target_.correlation(sums), floor_) + target_.drift(sums);
  }

  [[nodiscard]] bool is_over() const {
    constexpr double kRounding = 1e-7;  // so that the stored single-precision value is below too
    return std::max(pattern_value_, asymmetry_value_) <= stop_.tolerance - kRounding ||
           trials_ >= stop_.max_trials;
  }

  void run_row() {
    const Lattice& lattice = target_.model.lattice;
    const double temperature =
        temperature_after(trials_, target_.model.cell_count, stop_.tolerance);
    const bool is_early =
        static_cast<double>(trials_) < kEarlyTrialsPerCell * target_.model.cell_count;
    const FrequencySampler& sampler = is_early ? samplers_.early : samplers_.late;
    const int64_t v = sampler.row(random_.uniform());
    // One word serves a trial: 24 bits for its column, 30 for its threshold, 10 for its phase.
    for (size_t k = 0; k < columns_.size(); ++k) {
      bits_[k] = random_.bits();
      columns_[k] = sampler.column(v, static_cast<float>(bits_[k] >> 40U) * 0x1p-24F);
    }
    walker_.enter_row(v, columns_);
    for (size_t k = 0; k < columns_.size() && !is_over(); ++k, ++trials_) {
      const int64_t f = v * lattice.fft.spectrum_columns() + columns_[k];
      // Turned from the starter's phase, so that related starters end in related fields.
      const Complex proposal = times(start_[f], random_turn(bits_[k]));
      const double uniform = (static_cast<double>(bits_[k] / kTurns % (1U << 30U)) + 0.5) * 0x1p-30;
      const double allowed_rise = -temperature * std::log(uniform);
      if (takes(walker_.propose(columns_[k], proposal - current_[f]), allowed_rise)) {
        walker_.accept();
        lattice.set(current_, f, proposal);
      }
    }
  }

  /// The threshold is drawn first, so the costly term is needed only if the pattern leaves room.
  bool takes(const Sums& sums, double allowed_rise) {
    const double pattern = pattern_of(sums);
    const double room = pattern_value_ + allowed_rise - pattern;
    if (asymmetry_ == nullptr) {
      if (!(room >= 0)) return false;
    } else {
      const double limit = asymmetry_value_ + room / kAsymmetryShare;
      if (!(limit >= floor_)) return false;
      const double value = asymmetry_->of(walker_.proposed_field(), context_, limit);
      if (value > limit) return false;
      asymmetry_value_ = std::max(value, floor_);
    }
    pattern_value_ = pattern;
    return true;
  }

  const Target& target_;
  const Samplers& samplers_;
  const Spectrum& start_;
  Spectrum current_;
  Walker& walker_;
  Stop stop_;
  double floor_;
  Random random_;
  Context& context_;
  AsymmetryTerm* asymmetry_ = nullptr;
  std::vector<int32_t> columns_;
  std::vector<uint64_t> bits_;
  double pattern_value_ = 0;
  double asymmetry_value_ = 0;
  int64_t trials_ = 0;
  int64_t rows_run_ = 0;
};

}  // namespace

Complex random_turn(uint64_t bits) {
  static const std::array<Complex, kTurns> turns = [] {
    std::array<Complex, kTurns> values;
    for (size_t k = 0; k < kTurns; ++k)
      values[k] = std::polar(1.0, 2 * std::numbers::pi * k / kTurns);
    return values;
  }();
  return turns[bits % kTurns];
}

FrequencySampler::FrequencySampler(const FieldModel& model, int power)
    : width_(model.lattice.fft.spectrum_columns()), columns_(model.amplitudes.size()) {
  double total = 0;
  std::vector<double> sums(width_);
  for (int64_t v = 0; v < model.lattice.fft.rows(); ++v) {
    const auto row = std::span(model.amplitudes).subspan(v * width_, width_);
    std::transform_inclusive_scan(row.begin(), row.end(), sums.begin(), std::plus(),
                                  [&](double amplitude) { return std::pow(amplitude, power); });
    for (int64_t u = 0; u < width_; ++u) {
      columns_[v * width_ + u] = static_cast<float>(sums[u] / sums.back());
    }
    rows_.push_back(total += sums.back());
  }
  for (double& share : rows_) share /= total;
}

int64_t FrequencySampler::row(double uniform) const {
  return std::ranges::upper_bound(rows_, uniform) - rows_.begin();
}

// The first share above `uniform`, by a bisection with no branch to mispredict.
int32_t FrequencySampler::column(int64_t row, float uniform) const {
  const float* shares = &columns_[row * width_];
  int64_t first = 0;
  for (int64_t left = width_; left > 1; left -= left / 2) {
    first += static_cast<int64_t>(shares[first + left / 2 - 1] <= uniform) * (left / 2);
  }
  return static_cast<int32_t>(first);
}

Annealed anneal(const Target& target, AsymmetryTerm* asymmetry, const Samplers& samplers,
                const Spectrum& start, Walker& walker, const Stop& stop, Random random,
                Context& context) {
  Chain chain(target, samplers, start, walker, stop, random, context);
  // A field with the right pattern has nearly the right asymmetry, so that term joins late.
  chain.run(nullptr);
  if (asymmetry != nullptr) chain.run(asymmetry);

  Annealed result{target.model.lattice.field_of(chain.spectrum(), &context)};
  const Sums sums = target.condition_and_sum(result.field, context);
  result.correlation = target.correlation(sums);
  result.objective = 1 - result.correlation + target.drift(sums);
  result.trials = chain.trials();
  if (asymmetry != nullptr) {
    result.asymmetry = asymmetry->of(result.field, context);
    result.objective = std::max(result.objective, result.asymmetry);
  }
  return result;
}

}  // namespace ombros::phase_annealing

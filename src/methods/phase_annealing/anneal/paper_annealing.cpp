#include "methods/phase_annealing/anneal/paper_annealing.hpp"

#include <algorithm>

namespace ombros::phase_annealing {
namespace {

/// A Metropolis chain that transforms the whole field for each trial. Its state is the spectrum
/// before kriging: the paper's step 8 feeds the kriging back, which wears the amplitudes down.
class PaperChain {
 public:
  PaperChain(const Target& target, AsymmetryTerm* asymmetry, Spectrum start, const Random& random,
             Context& context)
      : target_(target),
        lattice_(target.model.lattice),
        asymmetry_(asymmetry),
        start_(std::move(start)),
        trial_(start_),
        random_(random),
        context_(context) {
    const uint64_t key = random_.bits();
    for (int64_t first = 0; first < phase_count(); first += kPhasesPerPiece) {
      piece_randoms_.emplace_back(key, "phases", 0, first);
    }
    takes(std::numeric_limits<double>::infinity());
  }

  [[nodiscard]] int64_t phase_count() const { return std::ssize(lattice_.free_frequencies()); }
  [[nodiscard]] const Annealed& state() const { return state_; }
  [[nodiscard]] bool is_over(const Stop& stop) const {
    return state_.objective < stop.tolerance || state_.trials >= stop.max_trials;
  }

  /// True if the trial was accepted.
  bool try_phases(int64_t count, double temperature) {
    context_.poll();
    ++state_.trials;
    trial_ = current_;
    // Each piece of the spectrum changes its share of the phases, rounded by one random offset.
    const int64_t offset = random_.below(phase_count());
    const auto changes_before = [&](int64_t phase) {
      return (phase * count + offset) / phase_count();
    };
    const auto change_piece = [&](int64_t piece) {
      const int64_t first = piece * kPhasesPerPiece;
      const int64_t size = std::min(kPhasesPerPiece, phase_count() - first);
      for (int64_t k = changes_before(first); k < changes_before(first + size); ++k) {
        const uint64_t bits = piece_randoms_[piece].bits();
        const int32_t f = lattice_.free_frequencies()[first + ((bits >> 32U) * size >> 32U)];
        lattice_.set(trial_, f, times(start_[f], random_turn(bits)));
      }
    };
    if (count >= kPhasesPerPiece) {
      context_.parallel_for(std::ssize(piece_randoms_), change_piece);
    } else {
      for (int64_t piece = 0; piece < std::ssize(piece_randoms_); ++piece) change_piece(piece);
    }
    return takes(state_.objective + temperature * random_.exponential());
  }

 private:
  static constexpr int64_t kPhasesPerPiece = 2048;

  /// Moves to the trial if its objective is not above the threshold (eq. 20).
  bool takes(double threshold) {
    Annealed next{lattice_.field_of(trial_, &context_)};
    next.trials = state_.trials;
    next.correlation = target_.correlation(target_.condition_and_sum(next.field, context_));
    next.objective = 1 - next.correlation;
    if (asymmetry_ != nullptr && next.objective <= threshold) {
      next.asymmetry = asymmetry_->of(next.field, context_, threshold);
      next.objective = std::max(next.objective, next.asymmetry);
    }
    if (next.objective > threshold) return false;
    state_ = std::move(next);
    current_.swap(trial_);
    return true;
  }

  const Target& target_;
  const Lattice& lattice_;
  AsymmetryTerm* asymmetry_;
  Spectrum start_;
  Spectrum current_;
  Spectrum trial_;
  Annealed state_;
  Random random_;
  std::vector<Random> piece_randoms_;
  Context& context_;
};

/// Doubles or halves a guess until it is the lowest that accepts 98 % of 1000 trials.
double first_temperature(PaperChain& chain) {
  const auto is_hot = [&](double temperature) {
    int accepted = 0;
    for (int trial = 0; trial < 1000; ++trial) accepted += chain.try_phases(1, temperature) ? 1 : 0;
    return accepted >= 980;
  };
  constexpr int kMostSteps = 20;
  double temperature = 32.0 / static_cast<double>(chain.phase_count());
  if (is_hot(temperature)) {
    for (int step = 0; step < kMostSteps && is_hot(temperature / 2); ++step) temperature /= 2;
    return temperature;
  }
  temperature *= 2;
  for (int step = 0; step < kMostSteps && !is_hot(temperature); ++step) temperature *= 2;
  return temperature;
}

}  // namespace

PaperSchedule search_schedule(const Target& target, AsymmetryTerm* asymmetry, Spectrum start,
                              const Stop& stop, Random random, Context& context) {
  constexpr double kCooling = 0.8;
  constexpr int64_t kMostCycles = 60;  // by then nothing uphill is accepted
  PaperChain chain(target, asymmetry, std::move(start), random, context);
  PaperSchedule schedule{first_temperature(chain)};
  // The paper's 1000 trials suit its 39 x 39 cells; a larger grid needs more in proportion.
  const int64_t cycle = std::max<int64_t>(1000, std::llround(target.model.cell_count / 2));
  double temperature = schedule.first_temperature;
  do {
    temperature *= kCooling;
    for (int64_t trial = 0; trial < cycle; ++trial) chain.try_phases(1, temperature);
    schedule.trials += cycle;
  } while (chain.state().objective >= stop.tolerance &&
           schedule.trials < std::min(kMostCycles * cycle, stop.max_trials));
  schedule.last_temperature = temperature;
  return schedule;
}

Annealed anneal_as_published(const Target& target, AsymmetryTerm* asymmetry,
                             const PaperSchedule& schedule, Spectrum start, const Stop& stop,
                             Random random, Context& context) {
  PaperChain chain(target, asymmetry, std::move(start), random, context);
  const double cooling = schedule.last_temperature / schedule.first_temperature;
  while (!chain.is_over(stop)) {
    const double progress = static_cast<double>(chain.state().trials) / (schedule.trials - 1);
    const double phases = std::pow(chain.phase_count() / 2.0, 1 - std::min(progress, 1.0));
    chain.try_phases(std::llround(phases),
                     schedule.first_temperature * std::pow(cooling, progress));
  }
  return chain.state();
}

}  // namespace ombros::phase_annealing

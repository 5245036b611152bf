#pragma once

#include <optional>

#include "core/tables.hpp"
#include "methods/phase_annealing/anneal/asymmetry.hpp"
#include "methods/phase_annealing/anneal/walker.hpp"

namespace ombros::phase_annealing {

/// When an annealing ends.
struct Stop {
  double tolerance = 0.05;
  int64_t max_trials = 0;
};

/// Where it ended.
struct Annealed {
  Plane field;  ///< Z
  double objective = kUnknown;
  double correlation = kUnknown;
  double asymmetry = kUnknown;
  int64_t trials = 0;
};

/// Random bits as a number of modulus 1.
[[nodiscard]] Complex random_turn(uint64_t bits);

/// Draws frequencies in proportion to a power of their amplitudes: first a row of the spectrum,
/// then columns within it.
class FrequencySampler {
 public:
  FrequencySampler(const FieldModel& model, int power);

  [[nodiscard]] int64_t row(double uniform) const;
  [[nodiscard]] int32_t column(int64_t row, float uniform) const;

 private:
  int64_t width_;
  std::vector<double> rows_;    ///< cumulative shares
  std::vector<float> columns_;  ///< cumulative shares within each row
};

/// A trial at a weak frequency moves little. The first trials go by variance, and so to the long
/// waves, which is all that a loose tolerance needs: the details then stay as the starter had
/// them. Later ones go by amplitude.
struct Samplers {
  explicit Samplers(const FieldModel& model) : early(model, 2), late(model, 1) {}
  FrequencySampler early;
  FrequencySampler late;
};

/// The default annealing: one phase a trial, at temperatures that follow from the size of the
/// grid. Its objective is the larger of (1 - correlation + drift) and the asymmetry term, if there
/// is one. The walker stands at `start`.
[[nodiscard]] Annealed anneal(const Target& target, AsymmetryTerm* asymmetry,
                              const Samplers& samplers, const Spectrum& start, Walker& walker,
                              const Stop& stop, Random random, Context& context);

}  // namespace ombros::phase_annealing

#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/parameters.hpp"

namespace ombros::meta_gaussian {

/// What the readings of an event leave open.
struct LatentState {
  /// w = (z - a0) / a1 as (step, gauge): rate^a2 where wet, and at most 0 where dry.
  std::vector<double> reduced;
  /// With tipping buckets: how full each is before each step and after the last, from 0 to 1, as
  /// (step, gauge).
  std::vector<double> fills;

  /// A state that agrees with the readings, from which sweeps can start.
  [[nodiscard]] static LatentState start(const Event& event, const Parameters& parameters);
  /// z as (step, gauge), with the exact readings' own values.
  [[nodiscard]] std::vector<double> latent_values(const Event& event,
                                                  const Parameters& parameters) const;

  void serialize(auto& archive) { archive(reduced, fills); }
};

/// The density of an event together with what it leaves open.
///
/// A change of the parameters holds the rates of wet values and the w of the others. The dry values
/// then follow a change of a0 or a1, which would otherwise be pinned by them. With N values, W of
/// them wet, the logarithm of the density of the wet rates and the other w is
///     log N(z; 0, Sigma) + N log a1 + W log a2 + (a2 - 1) sum of log rate.
/// Buckets tell little of a0, a1 and a2 apart, but much of the z at two rates. With a trace, the
/// dry values follow those of the trace and of a usual rate, whose difference stands for their a1.
class Likelihood {
 public:
  virtual ~Likelihood() = default;

  [[nodiscard]] virtual double log_density() const = 0;
  [[nodiscard]] virtual LatentState state() const = 0;

  /// The log density under other parameters; -infinity where their covariance is singular.
  [[nodiscard]] virtual double propose(const Parameters& parameters) = 0;
  /// Makes the last proposal the current state.
  virtual void accept() = 0;
  /// One sweep over the values that the readings leave open.
  virtual void redraw_unobserved(Random& random) = 0;
};

/// The wet values among some latent ones, whose rates a change of the parameters holds. They are
/// kept in parts, which threads can write side by side.
class WetRates {
 public:
  explicit WetRates(const Event& event, int64_t parts = 1);

  void clear();
  void add(int64_t index, double log_rate, int64_t part = 0);

  /// How z under one set of parameters becomes z under another, where it is not wet.
  struct Line {
    double offset;
    double stretch;
    void apply(std::span<const double> before, double* after) const;
  };
  [[nodiscard]] Line dry_line(const Parameters& from, const Parameters& to) const;
  void write_wet(const Parameters& parameters, double* values, int64_t part = 0);
  /// The terms of the density after its first.
  [[nodiscard]] double log_jacobian(const Parameters& parameters) const;

 private:
  [[nodiscard]] double dry_scale(const Parameters& parameters) const;

  struct Part {
    std::vector<int64_t> indices;
    std::vector<double> log_rates;  ///< in whole batches
    std::vector<double> powers;
  };
  double values_;
  double trace_mm_h_;
  double usual_mm_h_;
  std::vector<Part> parts_;
  double count_ = 0;
  double sum_of_log_rates_ = 0;
};

/// The next standard normal value below `bound`, which may be infinite. Far from the bound it is
/// over-relaxed (Adler 1981): it lands on the other side of the mean, which moves smooth patterns
/// many times faster.
[[nodiscard]] double next_normal_below(double old, double bound, Random& random);

}  // namespace ombros::meta_gaussian

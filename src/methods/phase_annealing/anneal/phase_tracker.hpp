#pragma once

#include "methods/phase_annealing/anneal/trial_tables.hpp"
#include "methods/phase_annealing/anneal/walker.hpp"

namespace ombros::phase_annealing {

/// Updates the sums exactly, with no transform.
///
/// TrialTables cover all that is linear in Y. A sum of squares <F, F> changes, when the wave
/// 2 Re(d exp(i f.x)) is added to F, by
///     4 Re(d B(f)) + 2 n |d|^2 + 2 Re(d^2 M(2 f)),
/// where B(f) and M(f) are the sums over the mask of F exp(i f.x) and of exp(i f.x). On entering
/// a row of the spectrum F is summed over y once; B is then a sum over x alone. Accepted changes
/// gather in one row, and reach the field when the next row is entered. So a trial costs a
/// multiple of the grid's width plus the number of gauges.
class PhaseTracker final : public Walker {
 public:
  PhaseTracker(const Target& target, const TrialTables& tables, const Spectrum& start,
               Context& context);

  void enter_row(int64_t v, std::span<const int32_t> columns) override;
  Sums propose(int64_t u, Complex change) override;
  void accept() override;
  const Plane& proposed_field() override;

 private:
  struct State {
    Sums sums;
    double unconditional_squares = 0;  ///< <Y, Y>
    Lanes gauges;                      ///< each alpha, then each beta
  };

  const Kernels& kernel_ = kernels();
  const FieldModel& model_;
  const Lattice& lattice_;
  const TrialTables& tables_;
  Context& context_;
  Spectrum product_responses_;
  Plane field_;  ///< Y as the row was entered
  State current_;
  State trial_;

  int64_t v_ = 0;
  Lanes row_change_;   ///< complex: Y has since gained 2 Re(this(x) exp(i v y))
  Lanes projections_;  ///< complex, of each tracked field
  bool has_changed_ = false;

  int64_t u_ = 0;
  ComplexPerTracked factors_;  ///< the proposed d of each tracked field
  Lanes proposed_row_;
  Plane proposed_field_;
};

}  // namespace ombros::phase_annealing

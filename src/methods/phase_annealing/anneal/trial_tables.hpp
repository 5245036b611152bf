#pragma once

#include "methods/phase_annealing/model/field_model.hpp"

namespace ombros::phase_annealing {

/// How the sums of a conditioned field respond to each Fourier coefficient; shared by all the
/// members of a step.
///
/// Write <p, q> for the sum of p q over the mask, and G for the matrix <Lambda_g, Lambda_h>. Then
///     <Z, Z> = <Y, Y> + sum of alpha_g beta_g,    beta_g = 2 <Lambda_g, Y> + (G alpha)_g.
/// Each alpha and beta is linear in Y, as is any <w, Z>. A change of c(f) by d moves such a
/// functional by 2 Re(d r(f)), where its response r is the conjugate transform of its weights.
struct TrialTables {
  TrialTables(const FieldModel& model, Context& context);

  int64_t gauge_lanes;
  Lanes pulls;          ///< by frequency, the complex responses of the betas
  Lanes gauge_waves_x;  ///< by u, the complex exp(i u x) of the gauges
  Lanes gauge_waves_y;  ///< by v
  Spectrum sum_responses;
  Spectrum doubled_waves;  ///< by frequency, the sum of exp(2 i f.x) over the mask
  Lanes doubled_rows;      ///< by v, the complex row of sums over y of mask exp(2 i v y)
  Lanes column_counts;     ///< the sums over y of the mask
};

/// The response of the sum of `weights` times Z.
[[nodiscard]] Spectrum response_of(const FieldModel& model, const Plane& weights, Context& context);

}  // namespace ombros::phase_annealing

#pragma once

// What a method that refines `inputs.rain` hands on from it: traits, weather, each member's fit,
// and the observations by which the report rates the link before.

#include <optional>

#include "methods/experiment.hpp"
#include "methods/input_ensemble.hpp"
#include "schema/groups.hpp"

namespace ombros {

/// The outline of rain that is refined from `coarse`. It has the weather of `coarse`, and the
/// traits that tell where the totals came from. Those that tell how steps are made (`structure`,
/// `copies_record`, `wet_threshold_mm`) are left to the method.
[[nodiscard]] Outline outline_after(const InputEnsemble& coarse, TimeAxis time, Places places);

/// The series behind the rain: the file itself, or the gauges or catchment means that the link
/// before learnt from. None for grids. It reads groups, so it is not for a method's constructor.
[[nodiscard]] std::optional<ObservedGauges> earlier_record(const Experiment& experiment,
                                                           const InputEnsemble& coarse);

/// A layout with `fit_index` if there are refits, and with the group `observed`: earlier_record()
/// under the prefix that it had, and the change factors and observed weather of the link before.
[[nodiscard]] Layout layout_after(const Experiment& experiment, const InputEnsemble& coarse,
                                  Outline outline);

/// Writes a member's weather and `fit_index`. One item of each member calls it.
void hand_on_member(const InputEnsemble& coarse, const Outline& outline, int64_t realization,
                    int64_t member, Sink& sink);

}  // namespace ombros

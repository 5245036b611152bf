#pragma once

// What goes into the store beside the rain, and how a later run reads it back.

#include "methods/meta_gaussian/model.hpp"
#include "methods/meta_gaussian/plan.hpp"

namespace ombros::meta_gaussian {

[[nodiscard]] Outline outline_of(const Plan& plan);

/// With the groups `model`, and `posterior` and `observed` where there are any.
[[nodiscard]] Layout layout_of(const Experiment& experiment, const Plan& plan, const Model& model);

/// A member's depth factor, and which of the model's draws it took.
void write_member_notes(const Model& model, int64_t member, int64_t draw, double depth_factor,
                        Sink& sink);

/// The group `model` of `experiment.model`. An InputError if another method wrote it.
[[nodiscard]] const Group& stored_model_group(const Experiment& experiment);

/// The step and the gauges of `experiment.model`.
[[nodiscard]] ModelInputs read_model_inputs(const Experiment& experiment);

}  // namespace ombros::meta_gaussian

#pragma once

// The store's `model` group, both ways. docs/methods/neyman-scott.md lists its variables.

#include "core/experiment.hpp"
#include "methods/neyman_scott/targets.hpp"

namespace ombros::neyman_scott {

inline constexpr const char* kMethodName = "neyman-scott";

/// The parameters, the model's statistics beside any targets, and a map of the density of cells.
/// `finest_fitted` is the shortest duration that was fitted, or 0 for given parameters.
[[nodiscard]] Group model_group(const Experiment& experiment, const Model& model,
                                const StatisticsTable& fitted, const Targets* targets,
                                Seconds finest_fitted);

/// The model of the store named by `model:`; an InputError if it does not suit the experiment.
[[nodiscard]] Model earlier_model(const Experiment& experiment);
[[nodiscard]] Seconds earlier_finest_fitted(const Experiment& experiment);

/// The size on the ground of the units of the experiment's coordinates.
[[nodiscard]] Point km_per_unit(const Experiment& experiment);

}  // namespace ombros::neyman_scott

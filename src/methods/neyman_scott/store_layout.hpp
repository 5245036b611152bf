#pragma once

// The store's `model` group, both ways. docs/methods/neyman-scott.md lists its variables.

#include "methods/experiment.hpp"
#include "methods/neyman_scott/plan.hpp"

namespace ombros::neyman_scott {

inline constexpr const char* kMethodName = "neyman-scott";

/// The parameters, the model's statistics beside any targets, and a map of the density of cells.
[[nodiscard]] Group model_group(const Experiment& experiment, const Plan& plan, const Model& model,
                                std::span<const Model> refits, const StatisticsTable& fitted);

/// The model of the store named by `model:`; an InputError if it does not suit the experiment.
[[nodiscard]] Model earlier_model(const Experiment& experiment);
/// Its refits, if it has any.
[[nodiscard]] std::vector<Model> earlier_refits(const Experiment& experiment, const Model& model);
[[nodiscard]] Seconds earlier_finest_fitted(const Experiment& experiment);

/// The value that an option had in its fit; empty if it had none.
[[nodiscard]] std::string earlier_option(const Experiment& experiment, const std::string& name);

/// The size on the ground of the units of the experiment's coordinates.
[[nodiscard]] Point km_per_unit(const Experiment& experiment);

}  // namespace ombros::neyman_scott

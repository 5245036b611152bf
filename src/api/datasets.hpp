#pragma once

// Between the library's labelled arrays and the groups that methods use.

#include "methods/in_memory.hpp"
#include "methods/input_ensemble.hpp"
#include "ombros/ombros.hpp"

namespace ombros::api {

[[nodiscard]] Dataset dataset_of(MemoryEnsemble made, const std::string& method,
                                 const Experiment& experiment);

/// The groups `model`, `observed` and the like.
[[nodiscard]] Groups fit_and_record_of(const Dataset& dataset);

[[nodiscard]] Outline outline_of(const Dataset& dataset);

/// The dataset outlives the ensemble.
[[nodiscard]] std::shared_ptr<InputEnsemble> ensemble_of(const Dataset& dataset);

}  // namespace ombros::api

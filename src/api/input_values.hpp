#pragma once

#include "methods/method.hpp"
#include "ombros/ombros.hpp"

namespace ombros::api {

/// Checks the caller's values as the readers check files, and puts them into the experiment, whose
/// `file` names them already. Faults are InputErrors.
void add_inputs(const Inputs& inputs, const MethodEntry& method, Experiment& experiment);

}  // namespace ombros::api

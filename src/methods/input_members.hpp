#pragma once

#include "methods/experiment.hpp"

namespace ombros {

/// Makes `realizations` and `first_realization` default to the members of the input ensemble `key`,
/// and demands that it has every member that is asked for, or just one.
void take_members(const std::vector<int32_t>& available, const std::string& key,
                  Experiment& experiment);

}  // namespace ombros

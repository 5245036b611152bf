#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "methods/experiment.hpp"
#include "schema/change_factors.hpp"

namespace ombros {

/// `inputs.change_factors`, checked; none if it is not given. A month without a row stays as it
/// is, with a warning. A change in one of the `unsupported` columns is an InputError.
[[nodiscard]] std::optional<ChangeFactors> change_factors_of(
    const Experiment& experiment, Warnings& warnings,
    const std::vector<std::string>& unsupported = {});

}  // namespace ombros

#pragma once

// The methods' keys and options for other programs: the Python package, editors and bash.

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace ombros {

/// For `ombros options --json`.
[[nodiscard]] std::string methods_as_json(const std::vector<MethodEntry>& methods);

/// A JSON Schema (draft 7) of the experiment file.
[[nodiscard]] std::string experiment_schema(const std::vector<MethodEntry>& methods);

/// A script that completes commands, flags, methods, and the keys after --set.
[[nodiscard]] std::string bash_completion(const Program& program);

}  // namespace ombros

#pragma once

#include "methods/method.hpp"

namespace ombros {

/// Checks the top-level keys of an experiment against a method, and reads those that name no file.
[[nodiscard]] Experiment read_settings(Setting root, const MethodEntry& method);

}  // namespace ombros

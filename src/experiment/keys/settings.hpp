#pragma once

#include "methods/method.hpp"

namespace ombros {

/// Checks the top-level keys of an experiment against a method, and reads those that name no file.
[[nodiscard]] Experiment read_settings(Setting root, const MethodEntry& method);

/// Demands that the method knows every key under `inputs`, and has those that it requires.
void check_input_keys(const Setting& root, const MethodEntry& method);

}  // namespace ombros

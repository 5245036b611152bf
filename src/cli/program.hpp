#pragma once

#include <vector>

#include "methods/method.hpp"

namespace ombros {

/// The `ombros` command over a table of methods. Returns the exit code.
int run_program(int argc, char** argv, const std::vector<MethodEntry>& methods) noexcept;

}  // namespace ombros

#pragma once

#include <vector>

#include "cli/command.hpp"

namespace ombros {

/// Fills the targets of the command that was chosen and returns it. Null after `--help` or
/// `--version`, which are printed if `may_print`. Wrong usage is an InputError.
[[nodiscard]] const Command* parse_arguments(int argc, char** argv,
                                             const std::vector<Command>& commands, bool may_print);

}  // namespace ombros

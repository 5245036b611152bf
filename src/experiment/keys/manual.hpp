#pragma once

// What users read about keys and options, made from their declarations.

#include <string>
#include <vector>

#include "methods/method.hpp"

namespace ombros {

struct OptionDefaults {
  OptionRecord record;
  std::string paper_value;
  bool follows_preset = false;
};

[[nodiscard]] std::vector<OptionDefaults> defaults_of(const MethodEntry& method);

/// The help with the unit, the values allowed and the paper's value.
[[nodiscard]] std::string option_help(const OptionDefaults& option);

/// A commented experiment with every option at its default. An option whose default follows the
/// preset or the data stands in a comment, so that changing the preset alone does what it says.
[[nodiscard]] std::string experiment_template(const MethodEntry& method);

/// The page docs/options.md.
[[nodiscard]] std::string options_page(const std::vector<MethodEntry>& methods);

}  // namespace ombros

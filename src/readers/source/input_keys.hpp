#pragma once

#include <string>
#include <vector>

namespace ombros {

/// The keys that an input may have beside its `path`, and that one.
[[nodiscard]] const std::vector<std::string>& input_keys();

}  // namespace ombros

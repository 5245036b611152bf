#pragma once

#include <vector>

#include "methods/method.hpp"

namespace ombros {

/// Every method that ombros has.
[[nodiscard]] const std::vector<MethodEntry>& method_table();

}  // namespace ombros

#pragma once

#include <string>

#include "schema/layout.hpp"

namespace ombros {

/// "10 members of 365 steps of 1d (2031-01-01 to 2031-12-31) at 2 stations (a, b)".
[[nodiscard]] std::string ensemble_text(const Outline& outline, int64_t members);

}  // namespace ombros

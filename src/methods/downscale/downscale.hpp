#pragma once

#include "methods/method.hpp"

namespace ombros::downscale {

/// Coarse rain into moving, radar-like fields. simulate/model.hpp has the idea.
[[nodiscard]] MethodEntry entry();

}  // namespace ombros::downscale

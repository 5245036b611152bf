#pragma once

#include "methods/method.hpp"

namespace ombros::disaggregate {

/// Splits coarse rain into hours or minutes after analogues from finer gauges, keeping every total.
[[nodiscard]] MethodEntry entry();

}  // namespace ombros::disaggregate

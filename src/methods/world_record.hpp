#pragma once

#include "methods/simulation.hpp"

namespace ombros {

/// Warns if a block of `precipitation` holds a depth that no rain has reached in a step of this
/// length anywhere on Earth, or a negative one.
void warn_of_impossible_rain(const Block& block, Seconds step, Context& context);

}  // namespace ombros

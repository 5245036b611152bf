#pragma once

#include "methods/method.hpp"

namespace ombros::ds_series {

/// Daily rainfall series by direct sampling (Oriani et al. 2014).
[[nodiscard]] MethodEntry entry();

}  // namespace ombros::ds_series

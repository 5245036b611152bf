#pragma once

#include "methods/method.hpp"

namespace ombros::neyman_scott {

/// Long series of rain at any place and step, from storms of raincells (Burton et al. 2010).
[[nodiscard]] MethodEntry entry();

}  // namespace ombros::neyman_scott

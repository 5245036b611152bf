#pragma once

#include "methods/method.hpp"

namespace ombros::meta_gaussian {

/// Rain fields at street scale from a dense gauge network (Benoit, Allard and Mariethoz 2018).
[[nodiscard]] MethodEntry entry();

}  // namespace ombros::meta_gaussian

#pragma once

#include "schema/traits.hpp"

namespace ombros {

class StoreReader;

/// Stores of format 1 state no traits. This works them out from the method's name and the stored
/// experiment, which no other code may read for that purpose.
[[nodiscard]] Traits traits_of_format_1(const StoreReader& store);

}  // namespace ombros

#pragma once

#include "schema/layout.hpp"

namespace ombros {

/// The coordinates of a grid, or the names and positions of stations.
void add_places(Group& group, const Places& places);

/// The coordinate `realization`: the members' numbers.
void add_realizations(Group& group, int64_t first, int64_t count);

}  // namespace ombros

#pragma once

#include <span>
#include <vector>

#include "methods/ds_fields/scan/terrain.hpp"

namespace ombros::ds_fields {

/// A wet patch or a dry hole of at most four cells, which touch by a side or a corner.
struct Speck {
  std::vector<int> cells;
  double root_around = 0;  ///< the mean square root of the rain in the cells that touch it
};

/// Those that touch a cell of the other kind, by their first cell. NaN is neither wet nor dry.
[[nodiscard]] std::vector<Speck> find_specks(std::span<const float> field, const Terrain& terrain,
                                             float dry_mm);

}  // namespace ombros::ds_fields

#pragma once

#include <span>

#include "methods/ds_fields/scan/sketches.hpp"
#include "methods/ds_fields/scan/terrain.hpp"

namespace ombros::ds_fields {

inline constexpr size_t kMostHints = 4;

/// What a scan reads.
struct ScanImages {
  const TiledImages& rain;
  const TileRanges& ranges;
  const Sketches& sketches;
  const Terrain& terrain;
};

/// Shrinks a pattern's window to the cells from which every lag stays on the grid.
void fit_window(Pattern& pattern, const Terrain& terrain);

/// The BestMatch among all candidates; none if no scanned candidate is valid. `hints`
/// are up to kMostHints candidates that are likely to score well: they change the time taken and
/// not the result.
[[nodiscard]] Candidate scan(const Pattern& pattern, const ScanImages& images,
                             std::span<const Candidate> hints);

}  // namespace ombros::ds_fields

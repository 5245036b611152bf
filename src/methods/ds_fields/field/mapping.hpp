#pragma once

// The quantile mapping of one field. The paper maps the whole ensemble onto the distribution of
// the training images. Here each field is mapped onto the distribution of one image, drawn at
// random, which gives the ensemble the same distribution while members stay independent.

#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/ds_fields/scan/terrain.hpp"

namespace ombros::ds_fields {

/// What a field is mapped onto.
struct Target {
  std::vector<float> sorted_mm;  ///< rising
  double roughness = 0;
  size_t specks = 0;
};

/// The mean squared difference of the square root of rain between cells that share a side.
[[nodiscard]] double roughness(std::span<const float> field, const Terrain& terrain);

[[nodiscard]] Target target_of(std::span<const float> image, const Terrain& terrain, float dry_mm);

/// `own`, with a random number of its wet values swapped for the other's: up to half of what both
/// have, times the overlap of their distributions (1 less the Kolmogorov distance). That number is
/// the same either way round, so pairs that are drawn in both orders alike keep the distribution
/// of all their values. The wet area stays, as mixing would narrow its spread.
[[nodiscard]] Target mixture(const Target& own, const Target& other, float dry_mm, Random& random);

/// Gives the informed cells of a field the target's quantiles, by rank. Cells that have a value in
/// `known` (which may be empty) take part in the ranking and keep their values. Of equal cells
/// the one in wetter surroundings ranks higher, so a dry area that must shrink does so at its edge.
void map_quantiles(std::span<float> field, std::span<const float> known, const Target& target,
                   const Terrain& terrain);

/// Removes speckle from a complete field that has been mapped. It is mapped again, with cells that
/// stand out from their neighbours ranked nearer to them, until it is about as rough as the
/// target. That moves values between cells and leaves the distribution as it is.
void smooth_ranks(std::span<float> field, std::span<const float> known, const Target& target,
                  const Terrain& terrain);

/// Where a mapped field has over one and a half times the target's specks, ranks the surplus as
/// their surroundings and maps it again. The edges of the large patches give or take the cells.
void remove_specks(std::span<float> field, std::span<const float> known, const Target& target,
                   const Terrain& terrain, float dry_mm);

}  // namespace ombros::ds_fields

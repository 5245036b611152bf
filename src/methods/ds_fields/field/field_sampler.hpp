#pragma once

#include <optional>
#include <span>

#include "core/context.hpp"
#include "core/random.hpp"
#include "methods/ds_fields/field/mapping.hpp"
#include "methods/ds_fields/scan/pool.hpp"

namespace ombros::ds_fields {

/// What ties a field to one training image. Without any, the field is the paper's steps 1 to 7.
struct Guidance {
  std::span<const float> image;
  int cells = 0;  ///< so many of the path's first cells are copied from the image, in place
  /// The field is mapped onto it each time the simulated cells have doubled, and at the end. Coarse
  /// scales then have their full variance before the fine ones are added, and the last mapping is
  /// too slight to magnify noise.
  std::optional<Target> target;
};

/// Step 2 of Oriani et al. (2017): fills the domain's cells in which `field` is NaN, along a
/// random path, each with the value of a pooled cell whose surroundings look like its own.
void sample_field(std::span<float> field, const Pool& pool, const Terrain& terrain,
                  const FieldSetup& setup, const Guidance& guidance, Random& random,
                  Context& context);

}  // namespace ombros::ds_fields

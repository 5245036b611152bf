#pragma once

#include "methods/method.hpp"

/// Daily rainfall fields by direct sampling of a radar archive (Oriani et al. 2017).
///
/// A Plan checks the experiment, a Survey reads the archive once, and the Generator makes each day
/// of each member: ImageChoice picks its training images (step 1, in weather/) and FieldMaker
/// samples a field from them (step 2, in field/), cell by cell along a Path, with a scan() of the
/// Pool for each (in scan/).
namespace ombros::ds_fields {

[[nodiscard]] MethodEntry entry();

}  // namespace ombros::ds_fields

#pragma once

#include "core/dataset.hpp"

namespace ombros {

/// The CF grid-mapping attributes of a GDAL spatial reference, where CF has a name for it.
[[nodiscard]] Attributes cf_attributes(void* reference);

/// Fills an empty GDAL spatial reference from CF attributes; false for an unknown mapping.
[[nodiscard]] bool import_cf(const Attributes& attributes, void* reference);

}  // namespace ombros

#pragma once

// Which field of which file holds each step of a stack.

#include <optional>
#include <vector>

#include "readers/grids/raster.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// One field of one file.
struct FieldPlace {
  size_t file = 0;
  int64_t index = 0;
  bool operator==(const FieldPlace&) const = default;
};

/// One step. Its span is empty, at its stamp, until the step is known.
struct Layer : FieldPlace {
  Span span;
  std::optional<FieldPlace> earlier;  ///< in a running total, the field that it has risen from
};

/// Adds the layers of a file, and returns whether it has times.
bool add_layers(const Raster& raster, size_t file, Source& source, std::vector<Layer>& layers);

/// Sorts the layers, gives each its span in UTC, and returns their steps.
[[nodiscard]] TimeAxis arrange_layers(std::vector<Layer>& layers, const RasterTimes& stated,
                                      bool is_timed, bool is_rate, Source& source);

}  // namespace ombros

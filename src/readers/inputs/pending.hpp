#pragma once

#include <optional>
#include <string>
#include <vector>

#include "readers/grids/raster.hpp"
#include "readers/inputs/inputs.hpp"
#include "readers/inputs/summary.hpp"

namespace ombros {

/// An input between its reading and its placing in the experiment's frame.
struct Pending {
  std::string key;
  InputKind kind;
  Source source;
  Input* input;
  Crs crs;                       ///< of its own coordinates
  std::optional<Raster> raster;  ///< elevation, which is read once the frame is known
  bool is_one_scan = false;
  std::vector<Summary> summaries;  ///< of its gauges
  StackSummary stack_summary;      ///< of its grids
  bool keeps_projection = false;   ///< its grid does not set the experiment's
};

/// Reads an input by its kind, and settles a kind that depends on the file. `fallback` is the
/// projection of files that state none.
void read_data(Pending& one, const Crs& fallback);

/// Refuses keys that had no effect, and warns of what is implausible in rain. It reads all fields.
void examine(Pending& one);

/// What `info` and `check` say of an input that was examined.
[[nodiscard]] Description description_of(Pending& one, const Crs& crs);

}  // namespace ombros

#pragma once

#include "readers/inputs/inputs.hpp"

namespace ombros {

/// A file that is read by itself, for `ombros info` and `ombros convert`.
struct LoneInput {
  InputKind kind = InputKind::gauges;
  Input input;
  Crs crs;  ///< of its own x and y
  Description description;
  std::vector<std::filesystem::path> files;
};

/// Reads a file as the kind of input that its key `kind` names, else as what it most likely is.
/// `source` is a path, or a map such as {path, units}.
[[nodiscard]] LoneInput read_lone_input(const Setting& source, Warnings& warnings);

}  // namespace ombros

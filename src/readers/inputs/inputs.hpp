#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "methods/experiment.hpp"

namespace ombros {

struct EnsembleOutline;

/// A file as it was understood.
struct Description {
  std::vector<std::string> lines;  ///< for people
  std::string json;                ///< one object, for `--json`
};

/// One input after reading.
struct InputReport {
  std::string key;
  std::vector<std::filesystem::path> files;  ///< all that it was read from, for the checksums
  Description description;                   ///< empty unless asked for
  std::string ensemble_checksum;             ///< of stores, in place of a checksum for each file
};

/// Reads `inputs`, `crs`, `grid`, `exclude` and `withhold` of `experiment.file` into the
/// experiment, with everything in one projection. Paths are relative to `folder`. The keys under
/// `inputs` are among `specs`, and the required ones are there. With `unrun_link`, the input of the
/// kind `coarse_rain` is taken to be that, and its file is not looked for.
std::vector<InputReport> read_inputs(Experiment& experiment, const std::vector<InputSpec>& specs,
                                     const std::filesystem::path& folder, bool describe,
                                     Warnings& warnings,
                                     const EnsembleOutline* unrun_link = nullptr);

/// On a rank that received the experiment from rank 0: opens the inputs that are read in pieces.
void open_stacks(Experiment& experiment, const std::vector<InputSpec>& specs,
                 const std::filesystem::path& folder);

/// Any input file as it would be read, for `ombros info`. `source` is a path, or a map such as
/// {path, units}.
[[nodiscard]] Description describe_input(const Setting& source, Warnings& warnings);

}  // namespace ombros

#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "methods/method.hpp"
#include "readers/inputs/inputs.hpp"

namespace ombros {

/// An experiment file with its keys checked.
struct ExperimentFile {
  std::string method;
  Experiment experiment;
  std::filesystem::path folder;  ///< that its paths are relative to
  std::filesystem::path output;
  bool compress = false;
};

/// Checks the keys of one experiment, or of one link of a chain. It opens no input.
[[nodiscard]] ExperimentFile experiment_of(const Setting& root, const std::filesystem::path& folder,
                                           const std::vector<MethodEntry>& methods);

/// Reads the inputs, and the store that `model` names, into `file.experiment`. See read_inputs.
std::vector<InputReport> read_experiment_inputs(ExperimentFile& file, const MethodEntry& method,
                                                bool describe, Warnings& warnings,
                                                const EnsembleOutline* unrun_link);

/// The experiment as YAML with every default filled in. Where it is written to is left out.
[[nodiscard]] std::string resolved_experiment(const Experiment& experiment,
                                              const std::vector<OptionRecord>& options);

/// A line for each file: "SHA256  KEY: NAME".
[[nodiscard]] std::string checksums_text(const std::vector<InputReport>& inputs);

}  // namespace ombros

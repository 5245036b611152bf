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

/// Reads the YAML and applies each `--set KEY=VALUE`. It opens no input.
[[nodiscard]] ExperimentFile read_experiment_file(const std::filesystem::path& path,
                                                  const std::vector<std::string>& overrides,
                                                  const std::vector<MethodEntry>& methods);

/// Reads the inputs, and the store that `model` names, into `file.experiment`.
std::vector<InputReport> read_experiment_inputs(ExperimentFile& file, const MethodEntry& method,
                                                bool describe, Warnings& warnings);

/// The experiment as YAML with every default filled in. Where it is written to is left out.
[[nodiscard]] std::string resolved_experiment(const Experiment& experiment,
                                              const std::vector<OptionRecord>& options);

/// A line for each file: "SHA256  KEY: NAME".
[[nodiscard]] std::string checksums_text(const std::vector<InputReport>& inputs);

}  // namespace ombros

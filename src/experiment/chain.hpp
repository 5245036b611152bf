#pragma once

#include "experiment/experiment_file.hpp"

namespace ombros {

/// Reads an experiment file and applies each `--set KEY=VALUE`. The result is the experiment at its
/// top and one for each link under `then`, each as it would be written in a file of its own: with
/// the seed, and with the store before it as `inputs.rain`. `output`, unless it is empty, stands
/// in for the file's own. It opens no input.
[[nodiscard]] std::vector<ExperimentFile> read_chain(const std::filesystem::path& path,
                                                     const std::vector<std::string>& overrides,
                                                     const std::filesystem::path& output,
                                                     const std::vector<MethodEntry>& methods);

}  // namespace ombros

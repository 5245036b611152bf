#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/console.hpp"
#include "engine/world.hpp"
#include "methods/method.hpp"

namespace ombros {

struct RunRequest {
  std::filesystem::path experiment;
  std::vector<std::string> overrides;  ///< each "KEY=VALUE"
  std::filesystem::path output;        ///< empty for the experiment's own
  std::optional<int> threads;
  std::optional<Seconds> max_time;
  bool overwrite = false;
  bool resume = false;
  bool quiet = false;
  /// Takes the place of the progress line, on rank 0.
  Console::Listener on_progress;
};

/// Filled on rank 0.
struct RunResult {
  std::filesystem::path store;
  bool was_complete = false;  ///< a resumed run found nothing to do
  double seconds = 0;
};

/// Fits, simulates and completes the store of each link, with a result for each. All ranks call
/// it, and all throw the same.
std::vector<RunResult> run_experiment(const World& world, const RunRequest& request,
                                      const std::vector<MethodEntry>& methods);

}  // namespace ombros

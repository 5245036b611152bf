#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "engine/input_watch.hpp"
#include "engine/machine.hpp"
#include "experiment/experiment_file.hpp"
#include "store/format.hpp"

namespace ombros {

/// An experiment with its inputs read and its method built: what `check` reports on and `run`
/// runs. The method refers to the experiment, so a study stays where it is.
struct Study {
  Study() = default;
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  /// Reads the inputs of `file` and builds the method. For rank 0. With `before`, a link that
  /// has not run stands in for its store: such a study can be described, but not run.
  void load(const std::vector<MethodEntry>& methods, bool describe_inputs,
            const Study* before = nullptr);
  /// Builds the method from a `file` that rank 0 has loaded and sent.
  void adopt(const std::vector<MethodEntry>& methods);

  [[nodiscard]] Provenance provenance() const;
  /// The experiment file and all that it names.
  [[nodiscard]] std::vector<std::filesystem::path> files_read(
      const std::filesystem::path& experiment) const;

  ExperimentFile file;
  std::vector<InputReport> inputs;
  std::vector<OptionRecord> options;
  Warnings warnings;
  InputWatch watch;  ///< on rank 0
  std::unique_ptr<Method> method;
};

/// Loads every link of a chain, each against the outline of the one before, so that a fault in any
/// is found before the first runs.
[[nodiscard]] std::deque<Study> load_chain(const std::vector<ExperimentFile>& links,
                                           const std::vector<MethodEntry>& methods,
                                           bool describe_inputs);

/// What a study will need on the cores in hand.
struct Needs {
  double memory_bytes = 0;  ///< on one node
  double disk_bytes = 0;
  double cpu_seconds = 0;
  double wall_seconds = 0;

  /// Adds a link that runs afterwards.
  void add(const Needs& later);
};
[[nodiscard]] Needs needs_of(const Study& study, const Share& share, int ranks);

/// An InputError with the figures if the memory or the disk is too small. `claimed_bytes` of the
/// disk belong to this run already.
void demand_room(const Needs& needs, const std::filesystem::path& output, double claimed_bytes);

}  // namespace ombros

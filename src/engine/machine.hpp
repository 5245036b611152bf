#pragma once

// What this program and this machine are, and what they have room for.

#include <filesystem>
#include <optional>
#include <string>

#include "engine/world.hpp"

namespace ombros {

[[nodiscard]] std::string program_version();
/// The compiler, the build type, and the linker's digest of this very program.
[[nodiscard]] std::string build_text();
[[nodiscard]] std::string cpu_text();

/// This rank's share of its node.
struct Share {
  int threads = 1;
  int ranks_on_node = 1;
  std::string warning;  ///< if binding leaves the threads without cores
};

/// Threads are `asked`, else OMP_NUM_THREADS, else SLURM_CPUS_PER_TASK, else the cores that the
/// rank may use, shared with the other ranks that may use them. All ranks call it.
[[nodiscard]] Share share_of_node(const World& world, std::optional<int> asked);

/// The node's memory, or the lower limit of the job's control group.
[[nodiscard]] double memory_limit_bytes();
[[nodiscard]] double free_disk_bytes(const std::filesystem::path& file);

}  // namespace ombros

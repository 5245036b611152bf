#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "methods/experiment.hpp"
#include "methods/simulation.hpp"
#include "store/format.hpp"

namespace ombros {

/// All that goes into a store before its items run.
struct Skeleton {
  const Experiment& experiment;
  const Simulation& simulation;
  Provenance provenance;
  std::vector<std::string> warnings;
  /// Deflate the chunks. They are then left unallocated, for a StorePacker to fill.
  bool compressed = false;
  /// The writer must then be given the checksums of every item that it marks as done.
  bool has_checksums = false;
};

/// Writes every piece of metadata and allocates every chunk, so that from then on ranks write
/// raw data alone and a kill cannot damage the file. One process calls it.
void create_store(const std::filesystem::path& file, const Skeleton& skeleton);

/// Replaces the attribute `warnings` within the room that create_store left for it.
void update_warnings(const std::filesystem::path& file, const std::vector<std::string>& warnings);

}  // namespace ombros

#pragma once

// What the writers and the reader of a store agree on. docs/store.md describes the layout.

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "core/dataset.hpp"

namespace ombros {

/// The attribute `ombros_format`. A change that an older reader would misread needs a new number,
/// and the reader must go on opening every released one.
inline constexpr int64_t kStoreFormat = 2;

/// What a run was made from. Runs with the same experiment and checksums give the same values.
struct Provenance {
  std::string method;
  std::string experiment;  ///< YAML, with every default filled in
  std::string checksums;   ///< a line for each input file: "SHA256  KEY: NAME"
  std::string version;
  std::string build;  ///< compiler and flags
  std::string cpu;

  [[nodiscard]] Attributes attributes() const;
  [[nodiscard]] static Provenance from(const Attributes& attributes);
  void serialize(auto& archive) { archive(method, experiment, checksums, version, build, cpu); }
};

/// The files of one run.
struct RunFiles {
  explicit RunFiles(const std::filesystem::path& output);

  std::filesystem::path store;    ///< exists only once it is complete
  std::filesystem::path partial;  ///< the store until then
  std::filesystem::path draft;    ///< a skeleton or a packed copy while it is being made
  std::filesystem::path journal;
  std::filesystem::path lock;
};

/// Gives the prefix "GROUP_" to, or takes it from, the names in a group that are also dimensions
/// of the root. xarray's DataTree, and so ArviZ, refuses a file in which they differ in size.
void add_group_prefix(Group& group, const std::string& name, const std::vector<std::string>& taken);
void remove_group_prefix(Group& group, const std::string& name,
                         const std::vector<std::string>& taken);

}  // namespace ombros

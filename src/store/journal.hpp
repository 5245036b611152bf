#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "store/format.hpp"

namespace ombros {

/// What a run must remember beside its store to be resumed: the results of the fit's items, and
/// the warnings of all items. A folder of small files, each written whole or not at all, and each
/// with a checksum. What a damaged one held counts as not done.
class Journal {
 public:
  /// What the run in this folder was made from; empty if there is none, or that is damaged.
  [[nodiscard]] static std::optional<Provenance> provenance_in(const std::filesystem::path& folder);
  /// Whether there is a journal of which any file fails its checksum.
  [[nodiscard]] static bool is_damaged(const std::filesystem::path& folder);
  static void remove(const std::filesystem::path& folder);

  /// Carries on with the journal in the folder, or starts one.
  Journal(std::filesystem::path folder, const Provenance& provenance);

  /// Hands over, by item, what earlier runs saved of a stage.
  [[nodiscard]] std::map<int64_t, std::string> take_results(int64_t stage);
  [[nodiscard]] const std::set<std::string>& warnings() const { return warnings_; }

  void add_result(int64_t stage, int64_t item, std::string result);
  /// False if the text was there already.
  bool add_warning(const std::string& text);
  /// Puts what was added since the last call on the disk.
  void save();

 private:
  using Results = std::map<int64_t, std::map<int64_t, std::string>>;

  std::filesystem::path folder_;
  int64_t pages_ = 0;
  Results saved_results_;
  Results new_results_;
  std::set<std::string> warnings_;
  std::vector<std::string> new_warnings_;
};

}  // namespace ombros

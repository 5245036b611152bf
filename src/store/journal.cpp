#include "store/journal.hpp"

#include <fmt/core.h>

#include "core/bytes.hpp"
#include "store/files/files.hpp"

namespace ombros {
namespace {

/// Written first and removed first: a folder without it holds no journal.
constexpr const char* kProvenanceFile = "provenance";

}  // namespace

std::optional<Provenance> Journal::provenance_in(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / kProvenanceFile)) return std::nullopt;
  return from_bytes<Provenance>(read_file(folder / kProvenanceFile));
}

void Journal::remove(const std::filesystem::path& folder) {
  if (!std::filesystem::is_directory(folder)) return;
  std::filesystem::remove(folder / kProvenanceFile);
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with("page-") || name.starts_with(kProvenanceFile)) {
      std::filesystem::remove(entry);
    }
  }
  std::error_code holds_other_files;
  std::filesystem::remove(folder, holds_other_files);
}

Journal::Journal(std::filesystem::path folder, const Provenance& provenance)
    : folder_(std::move(folder)) {
  if (!provenance_in(folder_)) {
    remove(folder_);
    std::filesystem::create_directory(folder_);
    write_file_safely(folder_ / kProvenanceFile, to_bytes(provenance));
  }
  for (; std::filesystem::exists(page(pages_)); ++pages_) {
    Results results;
    std::vector<std::string> warnings;
    from_bytes(read_file(page(pages_)), results, warnings);
    for (auto& [stage, items] : results) saved_results_[stage].merge(items);
    warnings_.insert(warnings.begin(), warnings.end());
  }
}

std::filesystem::path Journal::page(int64_t number) const {
  return folder_ / fmt::format("page-{:06}", number);
}

std::map<int64_t, std::string> Journal::take_results(int64_t stage) {
  return std::exchange(saved_results_[stage], {});
}

void Journal::add_result(int64_t stage, int64_t item, std::string result) {
  new_results_[stage][item] = std::move(result);
}

bool Journal::add_warning(const std::string& text) {
  if (!warnings_.insert(text).second) return false;
  new_warnings_.push_back(text);
  return true;
}

void Journal::save() {
  if (new_results_.empty() && new_warnings_.empty()) return;
  write_file_safely(page(pages_), to_bytes(new_results_, new_warnings_));
  ++pages_;
  new_results_.clear();
  new_warnings_.clear();
}

}  // namespace ombros

#include "store/journal.hpp"

#include <fmt/format.h>

#include "core/bytes.hpp"
#include "store/files/files.hpp"

namespace ombros {
namespace {

/// Written first and removed first: a folder without it holds no journal.
constexpr const char* kProvenanceFile = "provenance";

constexpr size_t kDigestLength = 64;

std::filesystem::path page_file(const std::filesystem::path& folder, int64_t number) {
  return folder / fmt::format("page-{:06}", number);
}

void write_sealed(const std::filesystem::path& file, const std::string& content) {
  write_file_safely(file, sha256_of_text(content) + content);
}

std::optional<std::string> read_sealed(const std::filesystem::path& file) {
  const std::string sealed = read_file(file);
  if (sealed.size() < kDigestLength) return std::nullopt;
  std::string content = sealed.substr(kDigestLength);
  if (!sealed.starts_with(sha256_of_text(content))) return std::nullopt;
  return content;
}

}  // namespace

std::optional<Provenance> Journal::provenance_in(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / kProvenanceFile)) return std::nullopt;
  const std::optional<std::string> content = read_sealed(folder / kProvenanceFile);
  if (!content) return std::nullopt;
  return from_bytes<Provenance>(*content);
}

bool Journal::is_damaged(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / kProvenanceFile)) return false;
  for (int64_t page = 0; std::filesystem::exists(page_file(folder, page)); ++page) {
    if (!read_sealed(page_file(folder, page))) return true;
  }
  return !provenance_in(folder);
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
    write_sealed(folder_ / kProvenanceFile, to_bytes(provenance));
  }
  for (; std::filesystem::exists(page_file(folder_, pages_)); ++pages_) {
    Results results;
    std::vector<std::string> warnings;
    if (const std::optional<std::string> content = read_sealed(page_file(folder_, pages_))) {
      from_bytes(*content, results, warnings);
    } else {
      write_sealed(page_file(folder_, pages_), to_bytes(results, warnings));
    }
    for (auto& [stage, items] : results) saved_results_[stage].merge(items);
    warnings_.insert(warnings.begin(), warnings.end());
  }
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
  write_sealed(page_file(folder_, pages_), to_bytes(new_results_, new_warnings_));
  ++pages_;
  new_results_.clear();
  new_warnings_.clear();
}

}  // namespace ombros

#include "export/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <sstream>

#include "core/errors.hpp"
#include "export/names.hpp"

namespace ombros::exports {
namespace {

namespace fs = std::filesystem;

/// The files that an index lists. An index can have been edited, so only such names count as an
/// export gives.
std::vector<std::string> files_listed(const std::string& index) {
  std::vector<std::string> names;
  if (!index.starts_with("file,")) return names;
  const size_t columns = index.starts_with("file,raingages,") ? 2 : 1;
  std::istringstream lines(index);
  std::string line;
  std::getline(lines, line);
  const auto last_columns = static_cast<size_t>(
      std::ranges::count_if(split_at_commas(line),
                            [](const std::string& title) { return title.ends_with(kFileSuffix); }));
  while (std::getline(lines, line)) {
    std::vector<std::string> cells = split_at_commas(line);
    if (cells.size() < columns + last_columns) continue;
    cells.erase(cells.begin() + static_cast<int64_t>(columns),
                cells.end() - static_cast<int64_t>(last_columns));
    std::ranges::copy_if(cells, std::back_inserter(names), [](const std::string& name) {
      return (name.starts_with("member-") || name.starts_with("event-") || name == kWarningsName) &&
             name.find('/') == std::string::npos;
    });
  }
  return names;
}

}  // namespace

Folder::Folder(fs::path path, bool overwrite, std::vector<fs::path> inputs)
    : path_(std::move(path)),
      drafts_(path_ / "ombros-export.partial"),
      overwrite_(overwrite),
      inputs_(std::move(inputs)) {
  const auto demand = [&](const std::error_code& error) {
    if (!error) return;
    throw InputError(fmt::format("--output: {} is no folder that can be written to ({}); name one",
                                 path_.string(), error.message()));
  };
  std::error_code error;
  is_new_ = fs::create_directories(path_, error);
  demand(error);
  lock_ = std::make_unique<Descriptor>(path_, O_RDONLY | O_DIRECTORY);
  // Any other failure means that this file system has no locks.
  if (flock(lock_->number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(
        fmt::format("{}: another export is writing there; wait for it, or give each its own folder",
                    path_.string()));
  }
  demand_free(kIndexName);
  fs::remove_all(drafts_, error);  // of an export that was killed
  fs::create_directory(drafts_, error);
  demand(error);
}

Folder::~Folder() {
  std::error_code ignored;
  fs::remove_all(drafts_, ignored);
  if (is_new_) fs::remove(path_, ignored);  // only if it is empty
}

bool Folder::is_input(const fs::path& file) const {
  std::error_code ignored;
  return std::ranges::any_of(
      inputs_, [&](const fs::path& input) { return fs::equivalent(input, file, ignored); });
}

void Folder::demand_free(const std::string& name) const {
  const fs::path file = path_ / name;
  if (!fs::exists(fs::symlink_status(file))) return;
  if (fs::is_directory(file) || is_input(file)) {
    throw InputError(
        fmt::format("{}: is {}, and the export needs its name; choose another --output",
                    file.string(), is_input(file) ? "being read" : "a folder"));
  }
  if (!overwrite_) {
    throw InputError(
        fmt::format("{}: exists already; add --overwrite to replace it, or choose another --output",
                    file.string()));
  }
}

fs::path Folder::draft_of(const std::string& name) const { return drafts_ / (name + ".partial"); }

fs::path Folder::draft(const std::string& name) {
  demand_free(name);
  names_.push_back(name);
  return draft_of(name);
}

void Folder::remove_earlier_export() const {
  const fs::path index = path_ / kIndexName;
  if (!fs::exists(index)) return;
  const std::vector<std::string> names = files_listed(read_file(index));
  fs::remove(index);
  lock_->sync();
  for (const std::string& name : names) {
    if (!fs::is_directory(path_ / name) && !is_input(path_ / name)) fs::remove(path_ / name);
  }
}

void Folder::commit(const std::string& index) {
  write_file_safely(draft_of(kIndexName), index);
  for (const std::string& name : names_) {
    Descriptor(draft_of(name), O_RDWR).sync();
    bytes_ += static_cast<double>(fs::file_size(draft_of(name)));
  }
  for (const std::string& name : names_) demand_free(name);
  demand_free(kIndexName);
  remove_earlier_export();
  for (const std::string& name : names_) fs::rename(draft_of(name), path_ / name);
  lock_->sync();
  replace_file(draft_of(kIndexName), path_ / kIndexName);
}

}  // namespace ombros::exports

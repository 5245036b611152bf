#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "store/files/files.hpp"

namespace ombros::exports {

inline constexpr const char* kIndexName = "index.csv";
/// Ends the names of the index's last columns, which list the files that go with a row's own.
inline constexpr const char* kFileSuffix = "_file";
inline constexpr const char* kWarningsName = "warnings.txt";

/// The folder of an export. Files are drafted under other names in a folder within it, and take
/// their places only once all are on the disk. index.csv goes first when an export is replaced and
/// comes last, so a folder that has it holds one whole export.
class Folder {
 public:
  /// Refuses a folder that another export is writing to, or one that holds an export already
  /// unless `overwrite`. No file among `inputs` is ever replaced.
  Folder(std::filesystem::path path, bool overwrite, std::vector<std::filesystem::path> inputs);
  /// Without commit(), leaves the folder as it was.
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  /// Where to write the file that is to have this name.
  [[nodiscard]] std::filesystem::path draft(const std::string& name);

  /// Removes the files that an earlier index lists, and puts the drafts and the index in place.
  void commit(const std::string& index);

  [[nodiscard]] int64_t file_count() const { return std::ssize(names_); }
  /// Of the committed files.
  [[nodiscard]] double bytes() const { return bytes_; }

 private:
  void demand_free(const std::string& name) const;
  [[nodiscard]] bool is_input(const std::filesystem::path& file) const;
  [[nodiscard]] std::filesystem::path draft_of(const std::string& name) const;
  void remove_earlier_export() const;

  std::filesystem::path path_;
  std::filesystem::path drafts_;
  bool overwrite_;
  std::vector<std::filesystem::path> inputs_;
  bool is_new_ = false;
  std::unique_ptr<Descriptor> lock_;
  std::vector<std::string> names_;
  double bytes_ = 0;
};

}  // namespace ombros::exports

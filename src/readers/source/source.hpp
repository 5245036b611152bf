#pragma once

#include <filesystem>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.hpp"
#include "core/setting.hpp"

namespace ombros {

class Unpacker;

/// One file of an input, on the disk or inside an archive.
struct SourceFile {
  std::filesystem::path path;  ///< absolute; of the archive, for a member of one
  std::string label;           ///< as the user would name it
  std::string gauge;           ///< its name under `stations`, if any
  std::string member;          ///< its name in the archive
  std::vector<int> entries;    ///< its place there, and in each archive inside that one
  std::shared_ptr<Unpacker> unpacker;

  [[nodiscard]] bool is_member() const { return !entries.empty(); }
  /// Without its folder, and as it is called once it is unpacked.
  [[nodiscard]] std::filesystem::path name() const {
    return (is_member() ? std::filesystem::path(member) : path).filename();
  }
  /// Throws the InputError "label: " + complaint.
  [[noreturn]] void fail(std::string_view complaint) const;
  /// Throws the InputError "label:line: " + complaint.
  [[noreturn]] void fail(int64_t line, std::string_view complaint) const;
  /// The first bytes, by which formats are told apart.
  [[nodiscard]] std::string head(size_t bytes) const;
  /// All of it; a file of more than 2 GB is refused.
  [[nodiscard]] std::string contents() const;
};

/// An input while it is read: its files, its keys, and what the readers have to say about it.
class Source {
 public:
  /// `setting` is a path, a pattern, a list of either, or a map with `path` or `stations`.
  Source(Setting setting, const std::filesystem::path& folder, Warnings& warnings);

  [[nodiscard]] const std::vector<SourceFile>& files() const { return files_; }
  /// The one file of an input that cannot have more.
  [[nodiscard]] const SourceFile& only_file() const;
  [[nodiscard]] const std::string& label() const { return label_; }

  /// A key, if it is given. Asking for it declares that it has an effect.
  const Setting* use(const std::string& key);
  [[nodiscard]] bool has(const std::string& key) const { return setting_.find(key) != nullptr; }
  /// Refuses any key that no reader asked for.
  void refuse_unused_keys() const;

  /// Records something that was understood, once, for `info` and `check`.
  void note(std::string text) { notes_.add(std::move(text)); }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_.texts(); }
  /// Records that rain was taken to be in mm because nothing states its unit.
  void assume_unit() { is_unit_assumed_ = true; }
  [[nodiscard]] bool is_unit_assumed() const { return is_unit_assumed_; }
  void warn(std::string_view label, std::string_view text);
  [[noreturn]] void fail(std::string_view complaint) const;

 private:
  void add_files(const Setting& name, const std::filesystem::path& folder,
                 const std::string& gauge);
  void open_archives();

  Setting setting_;
  std::vector<SourceFile> files_;
  std::string label_;
  std::set<std::string> used_;
  bool is_unit_assumed_ = false;
  Warnings notes_;
  Warnings* warnings_;
};

}  // namespace ombros

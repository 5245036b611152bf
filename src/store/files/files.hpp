#pragma once

// File operations that must survive a crash at any moment.

#include <filesystem>
#include <string>

namespace ombros {

/// An open POSIX file. Failures throw std::system_error with the file's name.
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& file, int flags);
  ~Descriptor();
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  [[nodiscard]] int number() const { return number_; }
  /// Waits until what was written to the file, through any descriptor here, is on the disk.
  void sync() const;

 private:
  std::filesystem::path file_;
  int number_;
};

/// "a.nc" and ".partial" give "a.nc.partial".
[[nodiscard]] std::filesystem::path with_suffix(std::filesystem::path file, const char* suffix);

[[nodiscard]] std::string read_file(const std::filesystem::path& file);

/// Syncs `from`, then puts it in the place of `to`: a reader sees the old file or the whole new
/// one.
void replace_file(const std::filesystem::path& from, const std::filesystem::path& to);

/// Writes under a temporary name, then replace_file.
void write_file_safely(const std::filesystem::path& file, const std::string& content);

/// Has the file system set aside the blocks of a sparse file, where it can.
void claim_space(const std::filesystem::path& file);

/// SHA-256 in hexadecimal, as sha256sum prints it.
[[nodiscard]] std::string sha256_of(const std::filesystem::path& file);
[[nodiscard]] std::string sha256_of_text(std::string_view text);

/// Where a symbolic link leads, whether or not that exists; any other path as it is. An output is
/// written there, so that the link stays.
[[nodiscard]] std::filesystem::path link_target(std::filesystem::path path);

}  // namespace ombros

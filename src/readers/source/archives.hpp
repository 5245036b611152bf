#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "readers/source/source.hpp"

struct archive;

namespace ombros {

/// Whether a file starts as gzip, zip, tar, bzip2, xz or 7z does.
[[nodiscard]] bool is_archive(std::string_view head);

/// Unpacks the members of archives into memory. It keeps its place in the archive that was last
/// read, so members that are read in their order take one pass. Not thread-safe.
class Unpacker : public std::enable_shared_from_this<Unpacker> {
 public:
  /// Archives may lie this deep in one another, as a .gz in a .tar.gz does.
  static constexpr size_t kDeepest = 3;

  /// Every regular file in an archive, in its order. A workbook is one too.
  [[nodiscard]] std::vector<SourceFile> members(const SourceFile& archive);
  /// The first bytes of a member.
  [[nodiscard]] std::string read(const SourceFile& member, size_t most_bytes);

 private:
  struct Cursor {
    SourceFile archive;  ///< without its unpacker, which would own itself
    bool is_gzip = false;
    std::string bytes;  ///< of the archive, unless libarchive reads it from the disk
    std::shared_ptr<::archive> handle;
    int next = 0;   ///< the entry that the handle comes to
    int kept = -1;  ///< the entry whose start is in `start`
    std::string start;
    bool is_whole = false;
  };

  Cursor& cursor_in(const SourceFile& archive);
  static void rewind(Cursor& cursor);
  static std::string unpack(Cursor& cursor, int entry, size_t most_bytes);

  std::array<Cursor, kDeepest + 1> cursors_;  ///< by depth; the last is for a workbook
};

/// The files of data in an archive and in the archives inside it; a workbook stays itself.
/// `pattern` is the input's `member`, if given.
[[nodiscard]] std::vector<SourceFile> data_files_in(const SourceFile& archive,
                                                    const Setting* pattern, Unpacker& unpacker);

}  // namespace ombros

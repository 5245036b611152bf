#include "readers/source/archives.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>
#include <fnmatch.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <clocale>
#include <functional>
#include <utility>

#include "core/text.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

constexpr size_t kPieceBytes = 1 << 16;
/// A member of up to this size is kept, since its start is read first to tell its format.
constexpr size_t kKeptBytes = 8 << 20;
constexpr size_t kMostMembers = 1'000'000;

bool is_gzip(std::string_view head) { return head.starts_with("\x1F\x8B"); }

/// Real data seldom shrink more than a hundredfold; a file made to fill the memory does.
size_t most_unpacked_bytes(const SourceFile& file) {
  const uintmax_t packed = std::filesystem::file_size(file.path);
  return std::min<uintmax_t>(2'000'000'000, 100'000'000 + 200 * packed);
}

[[noreturn]] void refuse_size(const SourceFile& archive) {
  archive.fail(fmt::format(
      "unpacks to more than {}, the limit for an archive of its size; unpack it first, or for a "
      "workbook, save the sheet as CSV",
      bytes_text(static_cast<double>(most_unpacked_bytes(archive)))));
}

[[noreturn]] void refuse_damage(const SourceFile& archive, const char* reason) {
  archive.fail(fmt::format("is a damaged archive, or cut short ({}); fetch or save it again",
                           reason != nullptr ? reason : "it ends early"));
}

/// With zlib, since libarchive does not compare gzip's checksum.
std::string gunzip(std::string_view packed, size_t most_bytes, const SourceFile& file) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = packed.size();
  std::string text;
  std::string piece(kPieceBytes, '\0');
  while (text.size() < most_bytes) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = piece.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse_damage(file, stream.msg);
    text.append(piece, 0, piece.size() - stream.avail_out);
    if (status != Z_STREAM_END) continue;
    if (!is_gzip(packed.substr(packed.size() - stream.avail_in))) break;
    inflateReset(&stream);  // files that were joined with cat
  }
  return text;
}

/// Null after the last. libarchive drops a name that the thread's locale cannot spell.
archive_entry* next_entry(archive* handle, const SourceFile& file, std::string* name = nullptr) {
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t own = uselocale(utf8);
  archive_entry* entry = nullptr;
  const int status = archive_read_next_header(handle, &entry);
  const bool is_read = status == ARCHIVE_OK || status == ARCHIVE_WARN;
  const char* path = is_read ? archive_entry_pathname(entry) : nullptr;
  uselocale(own);
  if (status == ARCHIVE_EOF) return nullptr;
  if (!is_read) refuse_damage(file, archive_error_string(handle));
  if (name != nullptr) *name = path != nullptr ? path : "unnamed";
  return entry;
}

std::string extension_of(const SourceFile& file) {
  return folded(file.name().extension().string());
}

/// The one member of a compressed file: rain.csv of rain.csv.gz.
std::string unpacked_name(const SourceFile& file) {
  std::filesystem::path name = file.name();
  if (extension_of(file) == ".tgz") return name.replace_extension(".tar").string();
  return (is_among(extension_of(file), ".gz .bz2 .xz") ? name.stem() : name).string();
}

/// What providers pack beside their data: notes, lists of stations, and a shapefile's companions.
bool is_beside_data(const SourceFile& file) {
  const std::string stem = folded(file.name().stem().string());
  return is_among(extension_of(file),
                  ".dbf .shx .prj .cpg .sbn .sbx .qix .qmd .tfw .ovr .xml .htm .html .pdf .md "
                  ".doc .docx .rtf .png .jpg") ||
         is_among(stem, "elements sources stations") ||
         has_word(words_of(stem),
                  "readme liesmich metadata metadaten license licence legend note notes "
                  "provenance citation");
}

/// Keeps the files that pass a test, unless none does.
void prefer(std::vector<SourceFile>& files, const auto& test) {
  if (std::ranges::any_of(files, test)) std::erase_if(files, std::not_fn(test));
}

void add_leaves(const SourceFile& archive, Unpacker& unpacker, std::vector<SourceFile>& leaves) {
  const std::vector<SourceFile> members = unpacker.members(archive);
  if (std::ranges::count(members, "[Content_Types].xml", &SourceFile::member) > 0 ||
      std::ranges::count(members, "xl/workbook.xml", &SourceFile::member) > 0) {
    return leaves.push_back(archive);
  }
  if (std::ranges::count(members, "content.xml", &SourceFile::member) > 0)
    archive.fail("is an OpenDocument file; save the sheet as .xlsx or CSV");
  for (const SourceFile& member : members) {
    if (member.name().string().starts_with('.')) continue;
    if (!is_among(extension_of(member), ".gz .tgz .zip .tar .bz2 .xz .7z")) {
      leaves.push_back(member);
    } else if (member.entries.size() < Unpacker::kDeepest) {
      add_leaves(member, unpacker, leaves);
    } else {
      member.fail("lies too deep among archives; unpack them first");
    }
    if (leaves.size() > kMostMembers) refuse_size(archive);
  }
}

}  // namespace

bool is_archive(std::string_view head) {
  constexpr size_t kTarMark = 257;
  return is_gzip(head) || head.starts_with("PK\x03\x04") || head.starts_with("7z\xBC\xAF") ||
         head.starts_with("\3757zXZ") || (head.starts_with("BZh") && head.find("1AY&SY") == 4) ||
         (head.size() > kTarMark && head.substr(kTarMark).starts_with("ustar") &&
          head.find('\0') < kTarMark);
}

Unpacker::Cursor& Unpacker::cursor_in(const SourceFile& archive) {
  Cursor& cursor = cursors_.at(archive.entries.size());
  if (cursor.archive.path == archive.path && cursor.archive.entries == archive.entries)
    return cursor;
  cursor = {};
  cursor.is_gzip = is_gzip(archive.head(2));
  if (cursor.is_gzip || archive.is_member()) cursor.bytes = archive.contents();
  cursor.archive = archive;
  cursor.archive.unpacker.reset();
  return cursor;
}

void Unpacker::rewind(Cursor& cursor) {
  cursor.handle = {archive_read_new(), archive_read_free};
  cursor.next = 0;
  archive* const handle = cursor.handle.get();
  for (const auto support :
       {archive_read_support_format_zip_seekable, archive_read_support_format_tar,
        archive_read_support_format_7zip, archive_read_support_format_raw,
        archive_read_support_filter_bzip2, archive_read_support_filter_xz}) {
    support(handle);
  }
  const int status =
      cursor.archive.is_member()
          ? archive_read_open_memory(handle, cursor.bytes.data(), cursor.bytes.size())
          : archive_read_open_filename(handle, cursor.archive.path.c_str(), kPieceBytes);
  if (status != ARCHIVE_OK) refuse_damage(cursor.archive, archive_error_string(handle));
}

std::vector<SourceFile> Unpacker::members(const SourceFile& archive) {
  std::vector<SourceFile> found;
  const auto add = [&](int entry, const std::string& name, bool is_alone) {
    SourceFile& member = found.emplace_back(archive);
    member.member = name;
    member.entries.push_back(entry);
    member.unpacker = shared_from_this();
    if (!is_alone) member.label += "/" + name;
  };
  if (is_gzip(archive.head(2))) {
    add(0, unpacked_name(archive), true);
    return found;
  }
  Cursor& cursor = cursor_in(archive);
  rewind(cursor);
  const std::shared_ptr<::archive> handle = std::move(cursor.handle);
  std::string name;
  for (int i = 0; archive_entry* entry = next_entry(handle.get(), archive, &name); ++i) {
    if (archive_format(handle.get()) == ARCHIVE_FORMAT_RAW) {
      // Any bytes pass for a raw stream, but a compressed one has a filter.
      if (archive_filter_count(handle.get()) < 2) refuse_damage(archive, "it has no index");
      add(i, unpacked_name(archive), true);
      break;
    }
    if (archive_entry_is_encrypted(entry) != 0) archive.fail("needs a password; unpack it first");
    if (std::cmp_greater(archive_entry_size(entry), most_unpacked_bytes(archive)) ||
        std::cmp_greater(i, kMostMembers)) {
      refuse_size(archive);
    }
    if (archive_entry_filetype(entry) == AE_IFREG) add(i, name, false);
  }
  return found;
}

std::string Unpacker::unpack(Cursor& cursor, int entry, size_t most_bytes) {
  if (cursor.is_gzip) return gunzip(cursor.bytes, most_bytes, cursor.archive);
  if (!cursor.handle || cursor.next > entry) rewind(cursor);
  archive* const handle = cursor.handle.get();
  for (; cursor.next <= entry; ++cursor.next) {
    if (next_entry(handle, cursor.archive) == nullptr) refuse_damage(cursor.archive, nullptr);
  }
  std::string text;
  std::string piece(kPieceBytes, '\0');
  while (text.size() < most_bytes) {
    const la_ssize_t count = archive_read_data(handle, piece.data(), piece.size());
    if (count < 0) refuse_damage(cursor.archive, archive_error_string(handle));
    if (count == 0) break;
    text.append(piece, 0, count);
  }
  return text;
}

std::string Unpacker::read(const SourceFile& member, size_t most_bytes) {
  SourceFile archive = member;
  archive.entries.pop_back();
  Cursor& cursor = cursor_in(archive);
  const int entry = member.entries.back();
  if (cursor.kept != entry || (!cursor.is_whole && most_bytes > cursor.start.size())) {
    const size_t limit = most_unpacked_bytes(member);
    const size_t wanted = std::clamp(most_bytes, kKeptBytes, limit + 1);
    std::string text = unpack(cursor, entry, wanted);
    if (text.size() > limit) refuse_size(member);
    cursor.kept = entry;
    cursor.is_whole = text.size() < kKeptBytes;
    cursor.start = text.substr(0, kKeptBytes);
    text.resize(std::min(text.size(), most_bytes));
    return text;
  }
  return cursor.start.substr(0, most_bytes);
}

std::vector<SourceFile> data_files_in(const SourceFile& archive, const Setting* pattern,
                                      Unpacker& unpacker) {
  std::vector<SourceFile> files;
  add_leaves(archive, unpacker, files);
  if (files.empty()) archive.fail("is an empty archive; fetch it again");
  if (pattern != nullptr) {
    std::vector<std::string> names(files.size());
    std::ranges::transform(files, names.begin(), &SourceFile::member);
    const std::vector<std::string> wanted = pattern->texts();
    std::erase_if(files, [&](const SourceFile& file) {
      return std::ranges::none_of(wanted, [&](const std::string& one) {
        return one == file.member || fnmatch(one.c_str(), file.member.c_str(), 0) == 0 ||
               fnmatch(one.c_str(), file.name().c_str(), 0) == 0;
      });
    });
    if (files.empty()) {
      pattern->fail(
          fmt::format("matches no file in {}, which holds {}", archive.label, list_text(names)));
    }
    return files;
  }
  prefer(files, std::not_fn(is_beside_data));
  // The Climate Data Store parts what accumulates from what does not.
  prefer(files, [](const SourceFile& file) { return file.member.ends_with("-accum.nc"); });
  return files;
}

}  // namespace ombros

#include "readers/source/source.hpp"

#include <fmt/format.h>
#include <glob.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "core/text.hpp"
#include "readers/source/archives.hpp"
#include "readers/source/input_keys.hpp"

namespace ombros {
namespace {

namespace fs = std::filesystem;

/// The files that match a pattern, sorted. Wildcards in `folder` stand for themselves.
std::vector<fs::path> matches(const fs::path& folder, const std::string& pattern) {
  std::string escaped;
  for (const char c : folder.string()) {
    if (std::string_view("*?[\\").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  glob_t found{};
  glob((fs::path(escaped) / pattern).c_str(), GLOB_NOSORT, nullptr, &found);
  std::vector<fs::path> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  std::error_code ignored;
  std::erase_if(paths, [&](const fs::path& path) { return !fs::is_regular_file(path, ignored); });
  std::ranges::sort(paths);
  return paths;
}

[[noreturn]] void refuse(const Setting& name, std::string_view complaint) {
  if (name.origin.empty() || name.path.empty() || name.path == "path") {
    throw InputError(fmt::format("{}: {}", name.value, complaint));
  }
  name.fail(fmt::format("names {}, which {}", name.value, complaint));
}

}  // namespace

const std::vector<std::string>& input_keys() {
  static const std::vector<std::string> keys{
      "path",    "stations",   "column",   "gauge",      "variable", "units",      "scale",
      "missing", "stamp",      "timezone", "crs",        "interval", "date_order", "decimal",
      "sheet",   "window",     "dry",      "first_year", "step",     "member",     "day_start",
      "kind",    "cumulative", "events",   "flagged",    "start",    "calendar",   "cell"};
  return keys;
}

void SourceFile::fail(std::string_view complaint) const {
  throw InputError(fmt::format("{}: {}", label, complaint));
}

void SourceFile::fail(int64_t line, std::string_view complaint) const {
  if (line <= 0) fail(complaint);
  throw InputError(fmt::format("{}:{}: {}", label, line, complaint));
}

std::string SourceFile::head(size_t bytes) const {
  if (is_member()) return unpacker->read(*this, bytes);
  std::ifstream stream(path, std::ios::binary);
  if (!stream) fail(fmt::format("cannot be read ({}); check its permissions", strerror(errno)));
  std::string text(bytes, '\0');
  stream.read(text.data(), std::ssize(text));
  text.resize(stream.gcount());
  return text;
}

std::string SourceFile::contents() const {
  constexpr uintmax_t kMostBytes = 2'000'000'000;
  constexpr size_t kSpareBytes = 8;  // a table's text is padded, which must not copy it
  if (is_member()) return head(SIZE_MAX);
  const uintmax_t size = fs::file_size(path);
  if (size > kMostBytes) {
    fail(
        fmt::format("has {}, more than the limit of {} for a table or a .gz file; split it, and "
                    "give the parts as a list or a pattern",
                    bytes_text(static_cast<double>(size)), bytes_text(kMostBytes)));
  }
  return head(size + kSpareBytes);
}

Source::Source(Setting setting, const fs::path& folder, Warnings& warnings)
    : setting_(std::move(setting)), warnings_(&warnings) {
  if (setting_.is_map()) setting_.allow_keys(input_keys());
  const fs::path base = folder.empty() ? fs::current_path() : fs::absolute(folder);
  std::vector<std::string> names;
  if (const Setting* stations = use("stations")) {
    if (has("path")) stations->fail("stands beside 'path'; keep one of them");
    if (!stations->is_map()) stations->fail("must give each gauge its file, as in {a: a.csv}");
    for (const Setting& station : stations->children) {
      const std::vector<Setting> one{station};
      for (const Setting& name : station.is_list() ? station.children : one) {
        add_files(name, base, station.key);
        names.push_back(name.value);
      }
    }
  } else {
    used_.insert("path");
    const Setting& path = setting_.is_map() ? setting_.at("path") : setting_;
    const std::vector<Setting> one{path};
    for (const Setting& name : path.is_list() ? path.children : one) {
      add_files(name, base, "");
      names.push_back(name.value);
    }
  }
  if (files_.empty()) setting_.fail("names no file; give it one");
  label_ = list_text(names, 3);
  open_archives();
}

void Source::open_archives() {
  const auto unpacker = std::make_shared<Unpacker>();
  std::vector<SourceFile> all;
  for (SourceFile& file : files_) {
    if (!is_archive(file.head(300))) {
      all.push_back(std::move(file));
      continue;
    }
    std::vector<std::string> names;
    for (SourceFile& member : data_files_in(file, use("member"), *unpacker)) {
      if (member.label != file.label) names.push_back(member.member);
      all.push_back(std::move(member));
    }
    if (!names.empty() && files_.size() == 1)
      note(fmt::format("from the archive: {} (`member` changes it)", list_text(names, 3)));
  }
  files_ = std::move(all);
}

void Source::add_files(const Setting& name, const fs::path& folder, const std::string& gauge) {
  const fs::path path = folder / name.text();
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::is_regular_file(status)) return files_.push_back({path, name.value, gauge});
  if (fs::is_directory(status)) {
    refuse(name, "is a folder; name a file, or a pattern such as 'folder/*.csv'");
  }
  if (fs::exists(status)) refuse(name, "is not a regular file; save the data to one");
  if (name.value.find_first_of("*?[") == std::string::npos) {
    refuse(name, fmt::format("does not exist (looked for {}); check the path",
                             path.lexically_normal().string()));
  }
  const std::vector<fs::path> found = matches(folder, name.value);
  if (found.empty()) {
    refuse(name, fmt::format("matches no file (looked for {}); check the pattern",
                             path.lexically_normal().string()));
  }
  for (const fs::path& one : found) {
    const bool is_absolute = fs::path(name.value).is_absolute();
    files_.push_back({one, (is_absolute ? one : one.lexically_relative(folder)).string(), gauge});
  }
}

const SourceFile& Source::only_file() const {
  if (files_.size() > 1) fail(fmt::format("is {} files; this input takes one", files_.size()));
  return files_.front();
}

const Setting* Source::use(const std::string& key) {
  used_.insert(key);
  return setting_.find(key);
}

void Source::refuse_unused_keys() const {
  if (!setting_.is_map()) return;
  for (const Setting& key : setting_.children) {
    if (!key.is_empty() && !used_.contains(key.key)) {
      key.fail(fmt::format("has no effect on {}; remove it", label_));
    }
  }
}

void Source::warn(std::string_view label, std::string_view text) {
  warnings_->add(fmt::format("{}: {}", label, text));
}

void Source::fail(std::string_view complaint) const {
  throw InputError(fmt::format("{}: {}", label_, complaint));
}

}  // namespace ombros

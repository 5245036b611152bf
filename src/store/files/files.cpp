#include "store/files/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <openssl/evp.h>
#include <unistd.h>

#include <array>
#include <memory>
#include <system_error>

#include "core/text.hpp"

namespace ombros {
namespace {

[[noreturn]] void fail(const std::string& action, const std::filesystem::path& file) {
  throw std::system_error(errno, std::generic_category(),
                          fmt::format("cannot {} {}", action, file.string()));
}

void for_each_piece(const std::filesystem::path& file, const auto& take) {
  const Descriptor source(file, O_RDONLY);
  std::string buffer(size_t{1} << 18U, '\0');
  while (const ssize_t count = read(source.number(), buffer.data(), buffer.size())) {
    if (count < 0) fail("read", file);
    take(std::string_view(buffer.data(), count));
  }
}

std::string sha256_of_pieces(const auto& for_each) {
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> state(EVP_MD_CTX_new(),
                                                                      EVP_MD_CTX_free);
  if (EVP_DigestInit(state.get(), EVP_sha256()) != 1) throw std::runtime_error("no SHA-256");
  for_each(
      [&](std::string_view piece) { EVP_DigestUpdate(state.get(), piece.data(), piece.size()); });
  std::array<unsigned char, 32> digest{};
  EVP_DigestFinal(state.get(), digest.data(), nullptr);
  std::string text;
  for (const unsigned char byte : digest) text += fmt::format("{:02x}", byte);
  return text;
}

}  // namespace

Descriptor::Descriptor(const std::filesystem::path& file, int flags)
    : file_(file), number_(open(file.c_str(), flags | O_CLOEXEC, 0666)) {
  if (number_ < 0) fail("open", file);
}

Descriptor::~Descriptor() { close(number_); }

void Descriptor::sync() const {
  // EINVAL: this file system has nothing to sync.
  if (fdatasync(number_) != 0 && errno != EINVAL) fail("write", file_);
}

std::filesystem::path with_suffix(std::filesystem::path file, const char* suffix) {
  return file += suffix;
}

std::string read_file(const std::filesystem::path& file) {
  std::string content;
  for_each_piece(file, [&](std::string_view piece) { content += piece; });
  return content;
}

void replace_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  Descriptor(from, O_RDWR).sync();
  std::filesystem::rename(from, to);
  Descriptor(std::filesystem::absolute(to).parent_path(), O_RDONLY).sync();
}

void write_file_safely(const std::filesystem::path& file, const std::string& content) {
  const std::filesystem::path temporary = with_suffix(file, ".tmp");
  const Descriptor target(temporary, O_WRONLY | O_CREAT | O_TRUNC);
  try {
    for (std::string_view left = content; !left.empty();) {
      const ssize_t count = write(target.number(), left.data(), left.size());
      if (count < 0) fail("write", file);
      left.remove_prefix(count);
    }
    replace_file(temporary, file);
  } catch (const std::system_error&) {
    unlink(temporary.c_str());  // on a full disk it would keep what room was left
    throw;
  }
}

void claim_space(const std::filesystem::path& file) {
  const auto bytes = static_cast<off_t>(std::filesystem::file_size(file));
  const Descriptor target(file, O_RDWR);
  // Not posix_fallocate: where the file system lacks the call, that writes every block.
  if (fallocate(target.number(), 0, 0, bytes) != 0 && errno != EOPNOTSUPP && errno != ENOSYS) {
    fail(fmt::format("claim {} for", bytes_text(static_cast<double>(bytes))), file);
  }
}

std::string sha256_of(const std::filesystem::path& file) {
  return sha256_of_pieces([&](const auto& take) { for_each_piece(file, take); });
}

std::string sha256_of_text(std::string_view text) {
  return sha256_of_pieces([&](const auto& take) { take(text); });
}

std::filesystem::path link_target(std::filesystem::path path) {
  constexpr int kMostLinks = 40;
  std::error_code unreadable;
  for (int links = 0; links < kMostLinks && is_symlink(path, unreadable); ++links) {
    path = path.parent_path() / read_symlink(path);
  }
  return path;
}

}  // namespace ombros

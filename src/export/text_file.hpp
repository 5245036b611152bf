#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace ombros::exports {

/// A text file that grows at its end. It holds no descriptor between writes, so thousands can be
/// in progress at once. What close() has not written is lost. Failures throw std::system_error.
class TextFile {
 public:
  explicit TextFile(std::filesystem::path file, size_t buffer_bytes = size_t{1} << 18U);

  TextFile& operator<<(std::string_view text);
  TextFile& operator<<(char c) { return *this << std::string_view(&c, 1); }
  TextFile& operator<<(int64_t number);
  /// The shortest digits that read back as the same float; nothing for NaN.
  TextFile& operator<<(float number);

  void close() { flush(); }

 private:
  void flush();
  /// Where the next number goes, with room for any.
  char* room();

  std::filesystem::path file_;
  std::string buffer_;
  size_t used_ = 0;
};

}  // namespace ombros::exports

#include "export/text_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <charconv>
#include <cmath>
#include <system_error>

#include "store/files/files.hpp"

namespace ombros::exports {
namespace {

constexpr size_t kLongestNumber = 64;

}  // namespace

TextFile::TextFile(std::filesystem::path file, size_t buffer_bytes)
    : file_(std::move(file)), buffer_(buffer_bytes + kLongestNumber, '\0') {}

void TextFile::flush() {
  const Descriptor file(file_, O_WRONLY | O_CREAT | O_APPEND);
  for (size_t done = 0; done < used_;) {
    const ssize_t count = write(file.number(), &buffer_[done], used_ - done);
    if (count < 0) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + file_.string());
    }
    done += count;
  }
  used_ = 0;
}

char* TextFile::room() {
  if (used_ + kLongestNumber > buffer_.size()) flush();
  return &buffer_[used_];
}

TextFile& TextFile::operator<<(std::string_view text) {
  if (used_ + text.size() > buffer_.size()) {
    flush();
    buffer_.resize(std::max(buffer_.size(), text.size()));
  }
  used_ += text.copy(&buffer_[used_], text.size());
  return *this;
}

TextFile& TextFile::operator<<(int64_t number) {
  char* const at = room();
  used_ += std::to_chars(at, at + kLongestNumber, number).ptr - at;
  return *this;
}

TextFile& TextFile::operator<<(float number) {
  char* const at = room();
  if (number == 0) {
    buffer_[used_++] = '0';
  } else if (!std::isnan(number)) {
    used_ += std::to_chars(at, at + kLongestNumber, number, std::chars_format::fixed).ptr - at;
  }
  return *this;
}

}  // namespace ombros::exports

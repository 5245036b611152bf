#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "readers/source/source.hpp"
#include "readers/source/words.hpp"

namespace ombros {

/// Reads the numbers of one file, with a decimal point or comma. A number such as 1,234 is read
/// as a decimal, and `finish` refuses the file unless the other numbers bear that out.
class NumberReader {
 public:
  NumberReader() = default;
  /// Follows the input's `decimal`.
  explicit NumberReader(Source& source);

  /// Nothing for a cell that is no finite number.
  [[nodiscard]] std::optional<double> read(std::string_view cell, int64_t line = 0) {
    // Nearly every cell is a few digits with at most one mark, which one division reads exactly.
    if (cell.empty() || cell.size() > kMostPlainDigits) return read_any(cell, line);
    uint64_t digits = 0;
    size_t mark = 0;
    for (size_t i = 0; i < cell.size(); ++i) {
      if (is_digit(cell[i])) {
        digits = digits * 10 + (cell[i] - '0');
      } else if (cell[i] == usual_mark_ && mark == 0 && i > 0) {
        mark = i;
      } else {
        return read_any(cell, line);
      }
    }
    if (mark == 0) return static_cast<double>(digits);
    return static_cast<double>(digits) / kPowersOfTen[cell.size() - mark - 1];
  }

  /// A cell of up to 8 digits and marks that is followed by 8 bytes that may be read, as in a
  /// sheet; NaN for any other cell. Wet and dry cells alternate at random, so this takes all
  /// 8 bytes at once and has no branch that depends on the length.
  [[nodiscard]] float read_short(std::string_view cell) const {
    constexpr uint64_t kEachByte = 0x0101010101010101;
    if (std::endian::native != std::endian::little || cell.size() - 1 >= 8 || !is_digit(cell[0]))
      return NAN;
    uint64_t bytes = 0;
    std::memcpy(&bytes, cell.data(), 8);
    // Digits become 0 to 9, and the last lands in the top byte.
    bytes = (bytes ^ '0' * kEachByte) << (64 - 8 * cell.size());
    const uint64_t others = (((bytes + (0x80 - 10) * kEachByte) | bytes) >> 7) & kEachByte;
    const uint64_t mark_byte = others * 0xFF;
    if (((others & (others - 1)) | ((bytes & mark_byte) ^ others * (usual_mark_ ^ '0'))) != 0)
      return NAN;
    // The digits before the mark move up to close its place.
    const uint64_t before = others - static_cast<uint64_t>(others != 0);
    bytes = (bytes & before) << 8 | (bytes & ~(before | mark_byte));
    bytes = (bytes * 10 + (bytes >> 8)) & 0x00FF00FF00FF00FF;
    bytes = (bytes * 100 + (bytes >> 16)) & 0x0000FFFF0000FFFF;
    const auto digits = static_cast<uint32_t>(bytes * 10000 + (bytes >> 32));
    return static_cast<float>(digits *
                              kTenths[7 - (std::countr_zero(others | uint64_t{1} << 56) >> 3)]);
  }

  void finish(const SourceFile& file) const;

 private:
  static constexpr size_t kMostPlainDigits = 15;
  static constexpr std::array<double, kMostPlainDigits> kPowersOfTen{
      1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};

  static constexpr std::array<double, 8> kTenths{1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7};

  /// What the file has shown of a mark.
  struct Evidence {
    bool is_decimal = false;
    std::string doubtful;  ///< the first cell in which it may group thousands
    int64_t doubtful_line = 0;
  };

  std::optional<double> read_any(std::string_view cell, int64_t line);
  char decimal_mark(const std::string& text, int64_t line);

  char given_mark_ = 0;
  char usual_mark_ = '0';  ///< a digit until one is known to be decimal
  Evidence point_;
  Evidence comma_;
};

[[nodiscard]] bool is_number(std::string_view cell);

/// An empty cell, NA, NaN, null, a dash and the like.
[[nodiscard]] bool is_missing_word(std::string_view cell);
/// T, trace or <0.1.
[[nodiscard]] bool is_trace_word(std::string_view cell);
/// Whether the digits of a number are two or more nines and nothing else: -999, 99.9.
[[nodiscard]] bool is_all_nines(double value);

}  // namespace ombros

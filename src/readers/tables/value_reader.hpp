#pragma once

#include <map>

#include "readers/tables/layout.hpp"
#include "readers/tables/numbers.hpp"

namespace ombros {

/// Reads the cells of one file that hold values: numbers, marks of gaps, and traces.
class ValueReader {
 public:
  /// Follows the input's `missing`, `dry` and `decimal`.
  ValueReader(const Sheet& sheet, const Provider& provider, Source& source, bool is_rain);

  /// The rain in a cell of the sheet, in the column's unit; NaN for a gap.
  [[nodiscard]] float rain(std::string_view cell, size_t column, const RainUnit& unit,
                           int64_t line) {
    const float value = numbers_.read_short(cell);
    if (value < lowest_code_) return value;
    return unusual_rain(cell, column, unit, line);
  }
  /// A number as it is written, even if it looks like a code; nothing for any other cell.
  [[nodiscard]] std::optional<double> exact(std::string_view cell, int64_t line) {
    return numbers_.read(cell, line);
  }
  /// Any other quantity; NaN for a gap.
  [[nodiscard]] double number(std::string_view cell, size_t column, int64_t line);
  [[nodiscard]] bool is_gap(std::string_view cell) const;
  /// Whether a cell in a column of words is a gap.
  [[nodiscard]] bool is_missing_label(std::string_view cell) const;

  /// Says what was made of codes, and refuses numbers that stayed ambiguous.
  void finish() const;

 private:
  /// The texts and numbers under a key, and in a list of usual ones.
  struct Marks {
    std::vector<std::string> texts;
    std::vector<double> numbers;
    explicit Marks(const Setting* key, std::string_view usual = "");
    [[nodiscard]] bool has(std::string_view cell, std::optional<double> value) const;
  };

  float unusual_rain(std::string_view cell, size_t column, const RainUnit& unit, int64_t line);
  float gap(std::string_view cell);
  [[noreturn]] void refuse(std::string_view cell, size_t column, int64_t line,
                           std::string_view fault) const;

  const Sheet* sheet_;
  const Provider* provider_;
  Source* source_;
  NumberReader numbers_;
  Marks missing_;
  Marks dry_;
  float lowest_code_;  ///< no number from 0 up to this is a code
  std::map<std::string, int64_t, std::less<>> gaps_;
  int64_t traces_ = 0;
};

}  // namespace ombros

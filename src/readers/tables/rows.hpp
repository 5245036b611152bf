#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ombros {

using Cells = std::vector<std::string_view>;

/// Splits text into rows of cells without blanks or quotes round them. The delimiter ' ' stands
/// for any run of blanks.
class RowCursor {
 public:
  RowCursor(std::string_view text, char delimiter, int64_t first_line)
      : rest_(text), delimiter_(delimiter), next_line_(first_line) {}

  /// Moves to the next row; false at the end.
  bool next();

  [[nodiscard]] Cells& cells() { return cells_; }
  [[nodiscard]] const Cells& cells() const { return cells_; }
  /// The row as it stands in the text.
  [[nodiscard]] std::string_view text() const { return row_; }
  [[nodiscard]] int64_t line() const { return line_; }
  /// It starts with #, //, % or ```; its cells are those after the mark.
  [[nodiscard]] bool is_comment() const { return is_comment_; }
  [[nodiscard]] bool is_empty() const { return is_empty_; }
  [[nodiscard]] bool has_line_end() const { return has_line_end_; }

 private:
  // Each fills the cells and returns the end of the row.
  const char* split_plain(const char* at, const char* line_end);
  const char* split_any(const char* at, const char* end);
  const char* take_quoted(const char* at, const char* end);

  std::string_view rest_;
  char delimiter_;
  int64_t next_line_;
  Cells cells_;
  std::vector<uint32_t> cell_ends_;
  std::string_view row_;
  int64_t line_ = 0;
  bool is_comment_ = false;
  bool is_empty_ = true;
  bool has_line_end_ = true;
};

/// A cell as a name: doubled quotes and the apostrophe of '=1+1 undone, line breaks and odd spaces
/// made plain.
[[nodiscard]] std::string cell_text(std::string_view cell);

}  // namespace ombros

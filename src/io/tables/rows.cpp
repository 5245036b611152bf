#include "io/tables/rows.hpp"

#include <algorithm>

#include "io/source/words.hpp"

namespace ombros {
namespace {

/// A quote that is not closed within this many characters is part of the text.
constexpr std::ptrdiff_t kLongestQuoted = 4096;
/// Cells past this are not kept; no table may be that wide.
constexpr size_t kMostCellsKept = 1 << 20;

size_t comment_mark(std::string_view row) {
  if (row.starts_with("//")) return 2;
  if (row.starts_with("```")) return 3;
  // A spreadsheet's #N/A is a value.
  return (row.starts_with('#') && !row.starts_with("#N/A")) || row.starts_with('%') ? 1 : 0;
}

}  // namespace

/// Takes the cell that opens with a quote at `at` and returns its end; null if it is not one.
const char* RowCursor::take_quoted(const char* at, const char* end) {
  const char* limit = at + std::min(end - at, kLongestQuoted);
  const char* close = at + 1;
  int64_t line_ends = 0;
  for (; close < limit; ++close) {
    if (*close == '\n') ++line_ends;
    if (*close != '"') continue;
    if (close + 1 == limit || close[1] != '"') break;
    ++close;
  }
  if (close >= limit || (is_comment_ && line_ends > 0)) return nullptr;
  const char* after = close + 1;
  while (after < end && is_blank(*after) && *after != delimiter_) ++after;
  if (after < end && *after != delimiter_ && *after != '\n' &&
      (delimiter_ != ' ' || after == close + 1)) {
    return nullptr;
  }
  cells_.push_back(trimmed({at + 1, close}));
  next_line_ += line_ends;
  return after;
}

bool RowCursor::next() {
  if (rest_.empty()) return false;
  const char* const start = rest_.data();
  const char* const end = start + rest_.size();
  const char delimiter = delimiter_;
  const char other_delimiter = delimiter == ' ' ? '\t' : delimiter;
  const char padding = delimiter == '\t' ? ' ' : '\t';
  const char* at = start;
  while (at < end && *at == ' ') ++at;
  const size_t mark = at < end && is_digit(*at) ? 0 : comment_mark({at, end});
  at += mark;
  is_comment_ = mark > 0;
  line_ = next_line_++;
  cells_.clear();
  size_t filled = 0;
  while (true) {
    while (at < end && (*at == ' ' || *at == padding)) ++at;
    if (delimiter == ' ' && (at == end || *at == '\n')) break;
    if (const char* after = at < end && *at == '"' ? take_quoted(at, end) : nullptr) {
      at = after;
    } else {
      const char* const first = at;
      while (at < end && *at != delimiter && *at != other_delimiter && *at != '\n') ++at;
      const char* last = at;
      while (last > first && is_blank(last[-1])) --last;
      cells_.emplace_back(first, last);
    }
    filled |= cells_.back().size();
    if (cells_.size() > kMostCellsKept) cells_.pop_back();
    if (at == end || *at == '\n') break;
    if (delimiter != ' ') ++at;
  }
  is_empty_ = filled == 0;
  has_line_end_ = at < end;
  row_ = {start, at};
  rest_ = {at + (has_line_end_ ? 1 : 0), end};
  return true;
}

std::string cell_text(std::string_view cell) {
  std::string text;
  while (!cell.empty()) {
    size_t length = 1;
    if (cell.starts_with("\"\"")) {
      text += '"';
      length = 2;
    } else if (cell.starts_with("\u00A0")) {
      text += ' ';
      length = 2;
    } else if (cell.starts_with("\uFEFF") || cell.starts_with("\u200B")) {
      length = 3;
    } else {
      text += static_cast<unsigned char>(cell[0]) < ' ' || cell[0] == '\x7F' ? ' ' : cell[0];
    }
    cell.remove_prefix(length);
  }
  return std::string(trimmed(text));
}

}  // namespace ombros

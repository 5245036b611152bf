#include "readers/tables/rows.hpp"

#include <algorithm>

#include "readers/source/words.hpp"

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

/// Whether `rest` starts with the apostrophe that keeps a spreadsheet from seeing a formula.
bool guards_formula(std::string_view rest, std::string_view before) {
  return rest.size() > 1 && rest[0] == '\'' && starts_formula(rest[1]) &&
         (before.empty() || before.back() == ';');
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

const char* RowCursor::split_any(const char* at, const char* end) {
  const char delimiter = delimiter_;
  const char other_delimiter = delimiter == ' ' ? '\t' : delimiter;
  const char padding = delimiter == '\t' ? ' ' : '\t';
  cells_.clear();
  while (true) {
    while (at < end && (*at == ' ' || *at == padding)) ++at;
    if (delimiter == ' ' && (at == end || *at == '\n')) return at;
    if (const char* after = at < end && *at == '"' ? take_quoted(at, end) : nullptr) {
      at = after;
    } else {
      const char* const first = at;
      while (at < end && *at != delimiter && *at != other_delimiter && *at != '\n') ++at;
      cells_.push_back(trimmed({first, at}));
    }
    if (cells_.size() > kMostCellsKept) cells_.pop_back();
    if (at == end || *at == '\n') return at;
    if (delimiter != ' ') ++at;
  }
}

/// For a line without quotes. It notes the delimiters without a branch, which cells of changing
/// length would make the processor mispredict.
const char* RowCursor::split_plain(const char* at, const char* line_end) {
  const auto length = static_cast<uint32_t>(line_end - at);
  if (cell_ends_.size() <= length) cell_ends_.resize(length + 1);
  uint32_t* const ends = cell_ends_.data();
  const char delimiter = delimiter_;
  size_t count = 0;
#pragma GCC unroll 4
  for (uint32_t i = 0; i < length; ++i) {
    ends[count] = i;
    count += at[i] == delimiter ? 1 : 0;
  }
  ends[count] = length;
  cells_.resize(count + 1);
  uint32_t first = 0;
  std::string_view* const cells = cells_.data();
  for (size_t i = 0; i <= count; first = ends[i++] + 1) cells[i] = {at + first, ends[i] - first};
  // A long line seldom has blanks, and is searched faster as a whole.
  const std::string_view line(at, length);
  if (count < 8 || line.find(' ') != std::string_view::npos ||
      (delimiter != '\t' && line.find('\t') != std::string_view::npos)) {
    for (std::string_view& cell : cells_) cell = trimmed(cell);
  }
  return line_end;
}

bool RowCursor::next() {
  if (rest_.empty()) return false;
  const char* const start = rest_.data();
  const char* const end = start + rest_.size();
  const char* at = start;
  while (at < end && *at == ' ') ++at;
  const size_t mark = at < end && is_digit(*at) ? 0 : comment_mark({at, end});
  at += mark;
  is_comment_ = mark > 0;
  line_ = next_line_++;
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  const bool is_plain =
      delimiter_ != ' ' && line.size() < kMostCellsKept && line.find('"') == std::string_view::npos;
  at = is_plain ? split_plain(at, start + line.size()) : split_any(at, end);
  is_empty_ = std::ranges::all_of(cells_, &std::string_view::empty);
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
    } else if (!guards_formula(cell, text)) {
      text += static_cast<unsigned char>(cell[0]) < ' ' || cell[0] == '\x7F' ? ' ' : cell[0];
    }
    cell.remove_prefix(length);
  }
  return std::string(trimmed(text));
}

}  // namespace ombros

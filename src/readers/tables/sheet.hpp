#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "readers/source/source.hpp"
#include "readers/tables/column_names.hpp"
#include "readers/tables/rows.hpp"

namespace ombros {

inline constexpr size_t kMostColumns = 100'000;

/// A table whose delimiter, header and first row of data have been found.
struct Sheet {
  SourceFile file;
  std::unique_ptr<const std::string> text;  ///< padded; all views point into it
  std::string format;                       ///< "comma-separated Latin-1 text"
  char delimiter = ',';
  std::vector<std::string> preamble;  ///< the titles and comments above the data
  std::string_view header;            ///< the row of names as written; empty if there is none
  std::vector<std::string> names;     ///< of every column; "column2" where there is none
  std::vector<Role> roles;
  std::vector<std::string> units;  ///< what stands under each name, as in a row of units
  std::vector<Cells> sample;       ///< the first rows of data, each of the full width
  std::string_view body;           ///< from the first row of data on
  int64_t body_line = 1;

  [[nodiscard]] size_t width() const { return names.size(); }
  /// The column of a name, in any case and spacing.
  [[nodiscard]] std::optional<size_t> find(std::string_view name) const;
  [[nodiscard]] std::optional<size_t> find(Role role) const;
  /// What the lines above the header give for one of a list of plain labels, beside it or under
  /// it; empty if they have none.
  [[nodiscard]] std::string fact(std::string_view labels) const;
  /// Whether at least half of a column's sampled cells, leaving gaps aside, pass a test; `if_empty`
  /// where all are gaps.
  [[nodiscard]] bool mostly(size_t column, bool (*test)(std::string_view),
                            bool if_empty = false) const;
};

/// Whether the rows of a table may be told by their dates.
enum class Dated { maybe, no };

/// With `most_bytes`, only the start of a text file is read.
[[nodiscard]] Sheet open_sheet(const SourceFile& file, Source& source, Dated dated,
                               size_t most_bytes = SIZE_MAX);

/// The rows of a sheet's body, without empty rows, comments and repeats of the header.
class BodyRows {
 public:
  explicit BodyRows(const Sheet& sheet)
      : sheet_(&sheet), cursor_(sheet.body, sheet.delimiter, sheet.body_line) {}

  bool next();
  /// At least as many as the sheet has columns.
  [[nodiscard]] const Cells& cells() const { return cursor_.cells(); }
  [[nodiscard]] int64_t line() const { return cursor_.line(); }
  [[nodiscard]] bool follows_empty_row() const { return follows_empty_row_; }
  /// For a row known to be data: refuses one that is cut short or whose cells may have slipped.
  void check_width(Source& source) {
    if (written_ != sheet_->width()) check_odd_width(source);
  }

 private:
  void check_odd_width(Source& source);

  const Sheet* sheet_;
  RowCursor cursor_;
  size_t written_ = 0;
  bool follows_empty_row_ = false;
  bool has_warned_ = false;
};

}  // namespace ombros

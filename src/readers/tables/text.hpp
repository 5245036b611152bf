#pragma once

#include <string>
#include <vector>

#include "readers/source/source.hpp"

namespace ombros {

/// Bytes after the text, so that any cell may be read as a word of 8.
inline constexpr size_t kTextPadding = 8;

/// A table as UTF-8 text whose lines end in \n alone.
struct TableText {
  std::string text;
  std::string format;              ///< "UTF-16 text", "Excel sheet 'rain'"
  char delimiter = 0;              ///< where the format fixes it
  int64_t first_line = 1;          ///< 0 where a header was put in front of the file's own lines
  std::vector<std::string> units;  ///< of each column, where the format has them
};

/// Reads a text file in any of the usual encodings and layouts, or a sheet of a workbook.
/// Of a longer text file, the whole lines in the first `most_bytes`, which must be even.
[[nodiscard]] TableText read_table_text(const SourceFile& file, Source& source, size_t most_bytes);

/// Rewrites the layouts that have fixed columns, several rows of names or no times as a plain
/// table. Any other text is returned as it is.
[[nodiscard]] TableText as_delimited(TableText table, const SourceFile& file, Source& source);

/// The input's `sheet` of an .xlsx file, else the only one with numbers.
[[nodiscard]] TableText read_workbook(const SourceFile& file, Source& source);

}  // namespace ombros

#pragma once

#include <span>

#include "readers/tables/sheet.hpp"

namespace ombros {

/// A row near the top of a file.
struct HeadRow {
  Cells cells;
  std::string_view text;
  int64_t line = 0;
  bool is_comment = false;
  size_t filled = 0;  ///< cells that are not empty
  size_t values = 0;  ///< numbers, dates and times

  explicit HeadRow(const RowCursor& cursor);

  [[nodiscard]] bool may_be_data() const { return !is_comment && cells.size() >= 2 && values > 0; }
  [[nodiscard]] std::string_view at(size_t column) const {
    return column < cells.size() ? cells[column] : "";
  }
  /// Whether it names a column of times, stations or coordinates.
  [[nodiscard]] bool has_known_name() const;
  [[nodiscard]] bool holds_units() const;
};

/// Fills a sheet's preamble, header, names and units from the rows above its first row of data.
void read_header(Sheet& sheet, std::span<const HeadRow> above, const HeadRow& data);

}  // namespace ombros

#pragma once

#include <optional>
#include <string_view>

#include "readers/tables/sheet.hpp"

namespace ombros {

/// What a provider's flag says of a value.
enum class Verdict {
  good,
  trace,
  missing,
  doubtful,  ///< it failed the provider's checks
  summed,    ///< it is, or is part of, a total over several steps
};

/// The table of one weather service. Columns go by their plain names, and a list of them gives
/// alternatives. What is left empty is found as in any other table.
struct Provider {
  std::string_view name;
  std::string_view
      marks;  ///< columns that, all together and with one of `rain`, identify it; a|b is either
  std::string_view rain;     ///< or the stem of 31 columns, for a row a month
  std::string_view unit;     ///< empty where the provider has several and does not say which
  std::string_view station;  ///< a column, or the label of a line above the header
  std::string_view flag;     ///< with {} for the name of the value's column
  Verdict (*judge)(std::string_view flag) = nullptr;
  std::string_view rank;        ///< of two rows for one time, the higher in this column counts
  std::string_view only;        ///< rows count only if this column...
  std::string_view only_value;  ///< ...holds this
  bool is_day_first = false;
  bool marks_trace_with_minus_one = false;
  bool dates_the_reading = false;              ///< a date is the morning that ends the day
  std::string_view temperature_unit = "degC";  ///< empty where it has several

  [[nodiscard]] std::optional<size_t> flag_column(const Sheet& sheet, size_t values) const;
};

/// The provider that a sheet's header belongs to; null if it is none's.
[[nodiscard]] const Provider* find_provider(const Sheet& sheet, Content content = Content::rain);

/// The first column of a list of plain names that a sheet has.
[[nodiscard]] std::optional<size_t> find_any(const Sheet& sheet, std::string_view names);

}  // namespace ombros

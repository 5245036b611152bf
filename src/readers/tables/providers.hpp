#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "readers/source/intervals.hpp"
#include "readers/tables/sheet.hpp"

namespace ombros {

/// What the flags in one column say of a value. Each meaning has a list of flags, or * for any.
struct FlagRule {
  std::string_view column;  ///< with {} for the name of the value's column
  int part = -1;            ///< where the cell is a list with commas, the place in it
  std::string_view trace;
  std::string_view missing;
  std::string_view doubtful;  ///< it failed the provider's checks
  std::string_view summed;    ///< it is, or is part of, a total over several steps
  std::string_view opens;     ///< nothing is known from this row...
  std::string_view closes;    ///< ...to this one
};

/// The table of one weather service or logger. Columns go by their plain names, in which * stands
/// for any letters, and a list of them gives alternatives. What is left empty is found as in any
/// other table.
struct Provider {
  enum class Clock {
    as_stated,
    dates_only,       ///< its column of hours means nothing
    local_standard,   ///< of a zone that it does not name
    mez_before_2000,  ///< and UTC since
  };
  enum class Rows {
    every_step,
    wet_steps,        ///< and the first step of each month that was measured
    events,           ///< as with the key `events`
    hours_and_extra,  ///< reports between the hours hold rain that the next hour's has too
  };

  std::string_view name;
  std::string_view marks;  ///< columns that, all together, identify it; a|b is either
  std::string_view title;  ///< text above its second row of data that does so too
  std::string_view rain;   ///< or the stem of 31 columns, for a row a month
  std::string_view unit;
  std::string_view unit_advice;                ///< where it has several units and may not say which
  std::string_view temperature_unit = "degC";  ///< empty where it has several
  std::string_view station;                    ///< a column, or a label above the header
  std::string_view first_label;  ///< without one, the column whose first cell names the gauge
  std::array<FlagRule, 2> flags;
  std::string_view missing;     ///< cells that are gaps
  std::string_view rank;        ///< of two rows for one time, the higher in this column counts
  std::string_view only;        ///< rows count only if this column...
  std::string_view only_value;  ///< ...holds this
  StampAt stamp = StampAt::by_rule;
  Seconds interval = 0;
  Clock clock = Clock::as_stated;
  Rows rows = Rows::every_step;
  bool is_day_first = false;
  bool marks_trace_with_minus_one = false;
  bool dates_the_reading = false;  ///< a date is the morning that ends the day
  bool has_notes_beside = false;   ///< rows may be longer or shorter than the header

  [[nodiscard]] bool calls_rain(std::string_view column_name) const;
};

/// The provider that a sheet belongs to; one with no name, and no rules, if it is none's.
[[nodiscard]] const Provider& find_provider(const Sheet& sheet, Content content = Content::rain);
[[nodiscard]] const Provider& no_provider();

/// The first column of a list of plain names that a sheet has.
[[nodiscard]] std::optional<size_t> find_any(const Sheet& sheet, std::string_view names);

}  // namespace ombros

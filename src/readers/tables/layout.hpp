#pragma once

#include <optional>
#include <string>
#include <vector>

#include "readers/tables/providers.hpp"
#include "readers/tables/row_clock.hpp"

namespace ombros {

struct FlagColumn {
  size_t column = 0;
  const FlagRule* rule = nullptr;  ///< null where no provider explains it
};

/// One value in each row.
struct Slot {
  size_t column = 0;
  std::vector<FlagColumn> flags;
  int day = 0;              ///< its day, where a row is a month
  int month = 0;            ///< its month, where a row is one day of each
  std::optional<int> hour;  ///< its hour, where a row is a day
};

/// How a column of weather is named and brought into its unit.
struct Conversion {
  std::string name;
  std::string units;
  double scale = 1;
  double offset = 0;
  Seconds per = 0;        ///< the time of a rate of evaporation
  bool is_known = false;  ///< it is one of schema/weather's, whose values are checked
};

/// Where a table in time keeps what.
struct TableLayout {
  const Provider* provider = &no_provider();
  TimeColumns time;
  std::vector<Slot> slots;
  bool slots_are_dates = false;         ///< they are the steps of one series, not one series each
  std::vector<RainUnit> units;          ///< of each slot, for rain
  std::vector<Conversion> conversions;  ///< of each slot, for weather
  std::optional<size_t> station;
  std::string station_name;         ///< where the lines above the header give it
  std::vector<std::string> wanted;  ///< the stations to read; all if empty
  std::optional<size_t> days_summed;
  std::optional<size_t> rank;
  std::optional<size_t> only;
  StampAt usual_stamp = StampAt::by_rule;
};

/// Finds the layout from the header, the first rows and the input's keys, and notes it.
/// Roles that the rows belie are dropped from the sheet.
[[nodiscard]] TableLayout find_layout(Sheet& sheet, Source& source, Content content);

/// Whether a table in time has only columns of other weather than rain, or rain beside words.
[[nodiscard]] bool holds_weather(const Sheet& sheet, const TimeColumns& time);

/// The columns that are named for the twelve months; none unless it has all.
[[nodiscard]] std::vector<Slot> month_slots(const Sheet& sheet);

/// The columns that are the days of a month, the months of a year or the hours of a day.
[[nodiscard]] std::vector<Slot> dated_slots(const Sheet& sheet, const TimeColumns& time,
                                            Source& source);

/// A column by its name, or by its number from 1.
[[nodiscard]] std::optional<size_t> named_column(const Sheet& sheet, const std::string& name);

}  // namespace ombros

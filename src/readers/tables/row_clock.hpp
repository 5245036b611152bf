#pragma once

#include <optional>

#include "readers/source/dates.hpp"
#include "readers/source/intervals.hpp"
#include "readers/tables/sheet.hpp"

namespace ombros {

/// The columns that hold a row's time.
struct TimeColumns {
  std::optional<size_t> date;  ///< a whole date, perhaps with its time
  bool is_serial = false;      ///< as a spreadsheet counts days
  int64_t unix_ticks = 0;      ///< in a second, where it counts them from 1970
  std::optional<size_t> end;   ///< where `date` is the start of a row's interval
  std::optional<size_t> year;
  int title_year = 0;  ///< where there is no such column
  std::optional<size_t> month;
  std::optional<size_t> day;
  std::optional<size_t> day_of_year;
  std::optional<size_t> clock;  ///< 06:00, 6, or 0600 if `is_packed`
  bool is_packed = false;
  std::optional<size_t> minute;  ///< of the hour, or of the day where there is no `clock`
  std::optional<size_t> zone;    ///< EDT, +01:00

  [[nodiscard]] bool holds(size_t column) const;
  [[nodiscard]] bool has_dates() const {
    return date || ((year || title_year != 0) && (month || day || day_of_year));
  }
  /// The headers of the times with their units, which may name a zone.
  [[nodiscard]] std::string name(const Sheet& sheet) const;
};

[[nodiscard]] TimeColumns find_time_columns(const Sheet& sheet);

/// The one year that a title names; 0 if it names none or several.
[[nodiscard]] int year_in_title(std::string_view title);

/// The time of one row, on the file's own clock. A part that the row lacks is 1.
struct RowTime {
  Date date;
  bool has_clock = false;
  WrittenClock clock;
};

/// Reads the time of each row of a sheet.
class RowClock {
 public:
  /// Settles the order of day and month from the input's `date_order`, else the provider's habit
  /// or the whole column.
  RowClock(const Sheet& sheet, const TimeColumns& columns, Source& source, bool is_day_first);

  /// Nothing for a row that has no date at all. The date need not be a real one.
  [[nodiscard]] std::optional<RowTime> read(const Cells& cells, int64_t line) const;
  /// What is wrong with a date that is no real one.
  [[nodiscard]] std::string complaint(const Cells& cells, const Date& date) const;
  /// In a yearbook, takes the year from a title between its tables; false if the row is none.
  bool follow_title(const Cells& cells);
  /// The seconds from a row's start to its end, in a table that gives both; else 0.
  [[nodiscard]] Seconds length(const Cells& cells, const RowTime& start, int64_t line) const;
  /// The cells that should hold the time, for a message.
  [[nodiscard]] std::string text(const Cells& cells) const;

 private:
  enum class Order { unsettled, day_first, month_first, year_first };

  void settle_order(Source& source, bool is_day_first);
  void settle_century(Source& source);
  void settle_bare_order(Source& source);
  [[nodiscard]] std::optional<RowTime> read_date(std::string_view cell, int64_t line) const;
  [[nodiscard]] std::optional<RowTime> read_parts(const Cells& cells) const;
  void add_zone(const Cells& cells, RowTime& time, int64_t line) const;
  [[nodiscard]] bool add_clock(const Cells& cells, RowTime& time) const;

  const Sheet* sheet_;
  TimeColumns columns_;
  bool reads_zone_ = false;
  Order order_ = Order::unsettled;
  int first_year_ = 0;  ///< of the hundred that two digits can name; 0 if years have four
};

}  // namespace ombros

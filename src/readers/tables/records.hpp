#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/tables.hpp"
#include "readers/source/intervals.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/tables/providers.hpp"

namespace ombros {

/// The rows that one file has for one station, or for all the columns of a wide table.
struct Record {
  const SourceFile* file = nullptr;
  std::vector<Series> columns;  ///< a value for each row, in the file's unit
  std::vector<RainUnit> units;  ///< of each column, for rain and weather
  bool is_nameless = false;     ///< its one column is called after rain, not after a gauge
  std::vector<Seconds> stamps;
  std::vector<int32_t> lines;
  std::vector<int32_t> offsets;  ///< from UTC, where the rows state them
  std::vector<float> ranks;      ///< where the provider ranks rows for one time
  std::vector<Span> summed;      ///< the first and last stamps of steps whose own rain is not known
  std::vector<Span> dry;         ///< likewise of dry steps that share a row
  bool has_clock = false;
  StampAt usual_stamp = StampAt::by_rule;
  std::string time_name;  ///< the header of its times, which may name their zone
  std::string zone;       ///< as the lines above the header name it
  const Provider* provider = &no_provider();
  Seconds interval = 0;   ///< where the file or its provider states it
  bool is_ecmwf = false;  ///< total precipitation in metres
};

/// The words of each column of words, by the column's name, numbered as they turn up.
using Vocabulary = std::map<std::string, std::map<std::string, int, std::less<>>>;

/// Reads one file. Stamps are as written, and in the file's order.
[[nodiscard]] std::vector<Record> read_records(const SourceFile& file, Source& source,
                                               Content content, Vocabulary& vocabulary);

/// Moves stamps from the file's clock to UTC, by their own offsets or the input's `timezone`.
void move_to_utc(Record& record, Source& source);

/// Whether the rows are tips or wet steps, by the input's `events` or else by their provider.
[[nodiscard]] bool holds_events(const Record& record, Source& source);

/// Keeps some rows, in the order given.
void keep_rows(Record& record, const std::vector<uint32_t>& rows);

/// Passes over a few faulty rows that hold no rain with a warning; refuses more than one in twenty.
/// `complaint` is about the first, at `line`.
void pass_odd_rows(size_t odd, size_t rows, const SourceFile& file, int64_t line,
                   const std::string& complaint, Source& source);

/// Removes the dry rows that lie off the steps, and refuses wet ones.
void drop_stray_rows(Record& record, Seconds step, Source& source);

/// Turns running totals in mm into the rain of each row, if the input's `cumulative` or the values
/// say that they are; returns whether it did. Stamps are starts, and `step` is 0 for events.
bool take_rises(Record& record, Seconds step, Source& source);

/// Sums events into steps of the input's `step` or `interval`, else of the finest that their times
/// show, which it returns. The stamps become starts.
[[nodiscard]] Seconds sum_events(std::vector<Record>& records, Source& source);

/// Puts the rows in order, and refuses two for one time unless they are events.
void sort_rows(Record& record, Source& source, bool is_rain);

/// Rain is summed to a longer step and weather follows its rule; a step that lacks a part is
/// missing.
[[nodiscard]] SeriesTable summed(SeriesTable table, const Setting& step, Source& source,
                                 bool is_rain);

/// Lays sorted records on one axis, in mm for rain, summed to the input's `step`. Records that
/// name the same series are joined.
[[nodiscard]] SeriesTable assemble(std::vector<Record> records, Source& source, bool is_rain);

}  // namespace ombros

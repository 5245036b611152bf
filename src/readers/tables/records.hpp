#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/tables.hpp"
#include "readers/source/intervals.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/tables/column_names.hpp"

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
  std::vector<Span> summed;      ///< the first and last stamps of totals over several steps
  bool has_clock = false;
  StampAt usual_stamp = StampAt::by_rule;
  std::string time_name;  ///< the header of its times, which may name their zone
};

/// The words of each column of words, by the column's name, numbered as they turn up.
using Vocabulary = std::map<std::string, std::map<std::string, int, std::less<>>>;

/// Reads one file. Stamps are as written, and in the file's order.
[[nodiscard]] std::vector<Record> read_records(const SourceFile& file, Source& source,
                                               Content content, Vocabulary& vocabulary);

/// Moves stamps from the file's clock to UTC, by their own offsets or the input's `timezone`.
void move_to_utc(Record& record, Source& source);

/// Puts the rows in order, and refuses two for one time.
void sort_rows(Record& record, Source& source);

/// Rain is summed to a longer step and weather follows its rule; a step that lacks a part is
/// missing.
[[nodiscard]] SeriesTable summed(SeriesTable table, const Setting& step, Source& source,
                                 bool is_rain);

/// Lays sorted records on one axis, in mm for rain, summed to the input's `step`. Records that
/// name the same series are joined.
[[nodiscard]] SeriesTable assemble(std::vector<Record> records, Source& source, bool is_rain);

}  // namespace ombros

#include "readers/tables/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "core/text.hpp"
#include "readers/tables/flags.hpp"
#include "readers/tables/value_reader.hpp"
#include "readers/tables/weather_columns.hpp"
#include "schema/weather.hpp"

namespace ombros {
namespace {

constexpr size_t kMostLabels = 1000;
constexpr size_t kUnwanted = SIZE_MAX;

struct Station {
  std::string_view cell;
  size_t record = kUnwanted;
  Station* next = nullptr;  ///< in the row after its last
};

/// Rows that are not data, and what is wrong with the first.
struct OddRows {
  size_t count = 0;
  int64_t line = 0;
  std::string complaint;
  bool has_values = false;
};

/// Walks the rows of one sheet.
class RecordReader {
 public:
  RecordReader(const SourceFile& file, Source& source, Content content, Vocabulary& vocabulary)
      : file_(file),
        source_(source),
        is_rain_(content == Content::rain),
        vocabulary_(vocabulary),
        sheet_(open_sheet(file, source, Dated::maybe)),
        layout_(find_layout(sheet_, source, content)),
        clock_(sheet_, layout_.time, source, layout_.provider->is_day_first),
        values_(sheet_, *layout_.provider, source, is_rain_),
        flags_(sheet_, layout_, source),
        rows_(sheet_) {}

  std::vector<Record> read() {
    find_usual_length();
    if (is_rain_ || !layout_.only) {
      read_rows(layout_.provider->only_value);
    } else {
      read_elements();
    }
    values_.finish();
    flags_.finish();
    return std::move(records_);
  }

 private:
  /// `only_value` is what the layout's column `only` must hold.
  void read_rows(std::string_view only_value) {
    size_t rows = 0;
    while (rows_.next()) {
      const std::optional<RowTime> time = clock_.read(rows_.cells(), rows_.line());
      if (!time) {
        pass_undated_row();
        continue;
      }
      ++rows;
      if (undated_.count > 0) count_undated_rows();
      if (!is_valid(time->date)) {
        pass_impossible_date(time->date);
        continue;
      }
      if (!layout_.provider->has_notes_beside) rows_.check_width(source_);
      if (layout_.only && rows_.cells()[*layout_.only] != only_value) continue;
      if (Record* record = record_of_row()) {
        layout_.slots_are_dates ? add_dates(*record, *time) : add_row(*record, *time);
      }
    }
    if (odd_.count > 0) pass_odd_rows(odd_.count, rows, file_, odd_.line, odd_.complaint, source_);
    check_stations();
  }

  /// GHCN-Daily gives each quantity its own rows.
  void read_elements() {
    std::vector<Record> all;
    for (const auto& [element, name] :
         {std::pair{"TAVG", kTemperature}, {"TMIN", kTmin}, {"TMAX", kTmax}}) {
      for (Conversion& conversion : layout_.conversions) conversion.name = name;
      rows_ = BodyRows(sheet_);
      read_rows(element);
      std::ranges::move(records_, std::back_inserter(all));
      records_.clear();
      stations_.clear();
      last_station_ = nullptr;
    }
    records_ = std::move(all);
  }

  void pass_impossible_date(const Date& date) {
    const Cells& cells = rows_.cells();
    const bool holds_nothing = std::ranges::all_of(layout_.slots, [&](const Slot& slot) {
      return values_.is_gap(cells[slot.column]) || NumberReader().read(cells[slot.column]) == 0.0;
    });
    if (!holds_nothing || date.month > 12) file_.fail(rows_.line(), clock_.complaint(cells, date));
    if (odd_.count++ == 0) odd_ = {1, rows_.line(), clock_.complaint(cells, date)};
  }

  /// Data follows them, so they are no footer.
  void count_undated_rows() {
    if (undated_.has_values) file_.fail(undated_.line, undated_.complaint);
    if (odd_.count == 0) odd_ = {0, undated_.line, undated_.complaint};
    odd_.count += std::exchange(undated_, {}).count;
  }

  /// Text and totals may follow the data, but a row with values and no date is a fault.
  void pass_undated_row() {
    const Cells& cells = rows_.cells();
    if (clock_.follow_title(cells)) {
      undated_ = {};
      return;
    }
    const std::string written = clock_.text(cells);
    const bool is_summary = std::ranges::any_of(cells, [](std::string_view cell) {
      return has_word(
          words_of(cell.substr(0, 40)),
          "total totals sum summe somme suma gesamt mean average max maximum min minimum count");
    });
    const bool has_values = std::ranges::any_of(
        layout_.slots, [&](const Slot& slot) { return is_number(cells[slot.column]); });
    const std::string complaint = fmt::format(
        "{}; write dates as 2024-01-31 and times as 2024-01-31T06:00, or put # before the row",
        written.empty() ? "the row has no date" : in_quotes(written) + " is no date");
    const bool starts_as_date = !written.empty() && is_digit(written[0]);
    const bool is_set_apart = rows_.follows_empty_row() || undated_.count > 0;
    if (!is_summary &&
        (has_values ? starts_as_date || !is_set_apart : starts_as_date && !is_set_apart)) {
      file_.fail(rows_.line(), complaint);
    }
    if (undated_.count++ == 0) undated_ = {1, rows_.line(), complaint};
    // A title with a number or a name in it may start the table of another station or year.
    undated_.has_values = undated_.has_values || (has_values && !is_summary) ||
                          (rows_.follows_empty_row() && !is_summary);
  }

  [[nodiscard]] const std::string& name_of(size_t slot) const {
    return layout_.conversions.empty() ? sheet_.names[layout_.slots[slot].column]
                                       : layout_.conversions[slot].name;
  }

  Record& add_record(const std::string& station) {
    Record& record = records_.emplace_back(Record{&file_});
    const size_t count = layout_.slots_are_dates ? 1 : layout_.slots.size();
    for (size_t i = 0; i < count; ++i) {
      record.columns.push_back({is_rain_ && !station.empty() ? station
                                : layout_.slots_are_dates && layout_.conversions.empty()
                                    ? "rain"
                                    : name_of(i)});
      if (is_rain_) record.units.push_back(layout_.units[i]);
      if (layout_.conversions.empty()) continue;
      record.columns.back().units = layout_.conversions[i].units;
      record.units.push_back({1, layout_.conversions[i].per});
    }
    const size_t first = layout_.slots[0].column;
    record.is_nameless =
        count == 1 && station.empty() &&
        (sheet_.header.empty() || layout_.slots_are_dates || sheet_.roles[first] != Role::unknown);
    record.provider = layout_.provider;
    record.time_name = layout_.time.name(sheet_);
    record.zone = zone_;
    // Where a row of one step starts and ends at one time, both are ends of steps.
    const bool gives_ends = layout_.time.end && names_last_step_ && layout_.provider->interval > 0;
    record.usual_stamp = gives_ends ? StampAt::end : layout_.usual_stamp;
    record.interval = layout_.provider->interval > 0 ? layout_.provider->interval : usual_length_;
    record.is_ecmwf = is_rain_ && sheet_.names[first] == "tp" && layout_.units[0].mm == 1000;
    if (!layout_.station && !layout_.slots_are_dates) reserve(record);
    return record;
  }

  /// A row that is kept has a delimiter for nearly each column, which bounds the room to make.
  void reserve(Record& record) const {
    size_t rows = 1;
    for (const char c : sheet_.body) rows += c == '\n' ? 1 : 0;
    rows = std::min(rows, sheet_.body.size() / (sheet_.width() + 4) + 1);
    record.stamps.reserve(rows);
    record.lines.reserve(rows);
    for (Series& column : record.columns) column.values.reserve(rows);
  }

  /// Null for a station that is not wanted.
  Record* record_of_row() {
    if (!layout_.station)
      return records_.empty() ? &add_record(layout_.station_name) : records_.data();
    const std::string_view cell = rows_.cells()[*layout_.station];
    // Stations come in blocks or by turns, so the one that followed last time is a good guess.
    Station* station = last_station_ != nullptr ? last_station_->next : nullptr;
    if (station == nullptr || cell != station->cell) {
      const auto [place, is_new] = stations_.try_emplace(cell, Station{cell});
      station = &place->second;
      if (is_new) station->record = add_station(cell_text(cell));
      if (last_station_ != nullptr) last_station_->next = station;
    }
    last_station_ = station;
    return station->record == kUnwanted ? nullptr : &records_[station->record];
  }

  size_t add_station(const std::string& name) {
    if (name.empty()) file_.fail(rows_.line(), "names no station; fill the cell in");
    if (stations_.size() > kMostColumns) {
      file_.fail(rows_.line(), fmt::format("passes the limit of {} stations; split the table",
                                           count_text(kMostColumns)));
    }
    station_names_.push_back(name);
    if (!layout_.wanted.empty() && std::ranges::count(layout_.wanted, name) == 0) return kUnwanted;
    add_record(name);
    return records_.size() - 1;
  }

  void check_stations() const {
    const std::string key = source_.has("gauge") ? "gauge" : "column";
    for (const std::string& name : layout_.wanted) {
      if (source_.files().size() > 1 || std::ranges::count(station_names_, name) > 0) continue;
      std::vector<std::string> known = station_names_;
      if (key == "column") known.insert(known.end(), sheet_.names.begin(), sheet_.names.end());
      source_.use(key)->fail(fmt::format("names {}, which is not in {}; {}", in_quotes(name),
                                         file_.label, suggestion(name, known)));
    }
    if (records_.size() < 2) return;
    if (!is_rain_)
      file_.fail(fmt::format("holds several stations ({}); choose one with `gauge`",
                             list_text(station_names_)));
    if (!layout_.provider->rank.empty() && layout_.wanted.empty()) {
      source_.warn(file_.label,
                   fmt::format("holds several gauges ({}), which are read side by side and never "
                               "added; choose one with `gauge`",
                               list_text(station_names_)));
    }
  }

  void add_stamp(Record& record, const RowTime& time) {
    if (time.date.month != month_.month || time.date.year != month_.year) {
      month_ = {time.date.year, time.date.month};
      month_start_ = start_of(month_);
    }
    const Seconds stamp = month_start_ + (time.date.day - 1) * kDay + time.clock.seconds;
    // Offsets are kept from the first row that has one. A bare date among times is midnight.
    const bool has_offsets = !record.offsets.empty();
    if (time.clock.has_offset != has_offsets && !record.stamps.empty()) {
      file_.fail(rows_.line(),
                 fmt::format("{} states {} zone, unlike the rows above; write all alike",
                             in_quotes(clock_.text(rows_.cells())), has_offsets ? "no" : "a"));
    }
    if (time.clock.has_offset) record.offsets.push_back(time.clock.offset);
    if (time.clock.seconds == kDay && record.usual_stamp == StampAt::by_rule)
      record.usual_stamp = StampAt::end;
    record.has_clock = record.has_clock || time.has_clock;
    record.stamps.push_back(stamp);
    record.lines.push_back(static_cast<int32_t>(rows_.line()));
    if (layout_.rank)
      record.ranks.push_back(
          static_cast<float>(NumberReader().read(rows_.cells()[*layout_.rank]).value_or(0)));
  }

  [[gnu::always_inline]] float value(size_t index) {
    const Slot& slot = layout_.slots[index];
    const std::string_view cell = rows_.cells()[slot.column];
    float value = is_rain_ ? values_.rain(cell, slot.column, layout_.units[index], rows_.line())
                           : quantity(cell, index);
    if (!slot.flags.empty()) verdict_ = flags_.judge(slot, rows_.cells(), value);
    return value;
  }

  /// A number, or the number of a word in a column whose first values are mostly words.
  float quantity(std::string_view cell, size_t index) {
    const size_t column = layout_.slots[index].column;
    if (values_.is_missing_label(cell)) return kMissing;
    if (!layout_.conversions.empty() && layout_.conversions[index].is_known) {
      return converted(values_.number(cell, column, rows_.line()), layout_.conversions[index],
                       file_, rows_.line());
    }
    labels_.resize(layout_.slots.size());
    if (!labels_[index]) {
      const bool has_numbers =
          sheet_.mostly(column, is_number, is_number(cell) || is_missing_word(cell));
      const bool is_known = vocabulary_.contains(name_of(index));
      labels_[index] = has_numbers && !is_known ? nullptr : &vocabulary_[name_of(index)];
    }
    auto* const labels = *labels_[index];
    if (labels == nullptr) return static_cast<float>(values_.number(cell, column, rows_.line()));
    const int number = labels->try_emplace(cell_text(cell), labels->size()).first->second;
    if (labels->size() > kMostLabels) {
      file_.fail(rows_.line(),
                 fmt::format("column {} has more than {} different words; list the columns to "
                             "read under `column`",
                             in_quotes(sheet_.names[column]), kMostLabels));
    }
    return static_cast<float>(number);
  }

  void add_row(Record& record, const RowTime& time) {
    add_stamp(record, time);
    size_t index = 0;
    for (Series& column : record.columns) column.values.push_back(value(index++));
    if (verdict_ >= Verdict::opens_gap) mark_gap(record);
    if (is_rain_ && layout_.time.end) add_span(record, time);
    if (is_rain_ && layout_.days_summed) add_summed_days(record);
  }

  void mark_gap(Record& record) const {
    constexpr Seconds kNotClosed = 1'000'000 * kMeanYear;
    const bool is_open = !record.summed.empty() && record.summed.back().end == kNotClosed;
    if (is_open && verdict_ == Verdict::closes_gap) record.summed.back().end = record.stamps.back();
    if (!is_open && verdict_ == Verdict::opens_gap)
      record.summed.push_back({record.stamps.back(), kNotClosed});
  }

  void add_summed_days(Record& record) {
    const double days = NumberReader().read(rows_.cells()[*layout_.days_summed]).value_or(1);
    // Where none fell in several days, none fell on the last.
    if (days <= 1 || record.columns[0].values.back() == 0) return;
    const Seconds stamp = record.stamps.back();
    record.summed.push_back({stamp - (std::llround(std::min(days, 1e4)) - 1) * kDay, stamp});
    flags_.count_summed();
  }

  /// A row that lasts several steps is dry in all of them, or else known in none.
  void add_span(Record& record, const RowTime& time) {
    const Seconds step = record.interval;
    const Seconds surplus =
        clock_.length(rows_.cells(), time, rows_.line()) - (names_last_step_ ? 0 : step);
    // An hour more or less in a day is a change of the clocks.
    if (surplus <= (step >= 23 * kHour ? kHour : 0)) return;
    const Seconds stamp = record.stamps.back();
    if (std::ranges::any_of(record.columns,
                            [](const Series& one) { return one.values.back() != 0; })) {
      record.summed.push_back({stamp, stamp + surplus});
      if (record.columns[0].values.back() > 0) flags_.count_summed();
    } else if (step > 0 && surplus % step == 0) {
      record.dry.push_back({stamp, stamp + surplus});
    }
  }

  void add_dates(Record& record, RowTime time) {
    for (size_t i = 0; i < layout_.slots.size(); ++i) {
      const Slot& slot = layout_.slots[i];
      if (slot.day > 0) time.date.day = slot.day;
      if (slot.month > 0) time.date.month = slot.month;
      if (slot.hour) time = {time.date, true, {*slot.hour * static_cast<int>(kHour)}};
      const std::string_view cell = rows_.cells()[slot.column];
      if (is_valid(time.date)) {
        add_stamp(record, time);
        record.columns[0].values.push_back(value(i));
      } else if (const double amount = NumberReader().read(cell).value_or(0);
                 amount > 0 && amount != 888 && !values_.is_gap(cell)) {
        file_.fail(
            rows_.line(),
            fmt::format(
                "has {} on day {} of a month of {} days; check that its cells have not slipped",
                in_quotes(cell), time.date.day, days_in_month(time.date.year, time.date.month)));
      }
    }
  }

  /// In a table of starts and ends, the middle length of the first rows; of the wet ones if there
  /// are some, since a dry spell may take one row.
  void find_usual_length() {
    std::array<std::vector<Seconds>, 2> dry_and_wet;
    int count = 0;
    for (BodyRows rows(sheet_); layout_.time.end && count < 1000 && rows.next(); ++count) {
      const auto time = clock_.read(rows.cells(), rows.line());
      if (!time || !is_valid(time->date)) continue;
      const bool is_wet =
          NumberReader().read(rows.cells()[layout_.slots[0].column]).value_or(0) > 0;
      dry_and_wet[is_wet ? 1 : 0].push_back(clock_.length(rows.cells(), *time, rows.line()));
    }
    std::vector<Seconds>& lengths = dry_and_wet[dry_and_wet[1].size() >= 3 ? 1 : 0];
    if (dry_and_wet[1].size() < 3)
      lengths.insert(lengths.end(), dry_and_wet[1].begin(), dry_and_wet[1].end());
    if (lengths.empty()) return;
    std::ranges::sort(lengths);
    usual_length_ = std::max<Seconds>(0, lengths[(lengths.size() - 1) / 2]);
    names_last_step_ = usual_length_ == 0 || (layout_.provider->interval > 0 && lengths[0] == 0);
  }

  /// Open-Meteo keeps one offset throughout, whatever its zone does in summer.
  [[nodiscard]] std::string zone_above() const {
    const std::optional<double> seconds = NumberReader().read(sheet_.fact("utcoffsetseconds"));
    if (!seconds || std::abs(*seconds) > kDay) return sheet_.fact("timezone zeitzone");
    const Seconds minutes = std::llround(std::abs(*seconds)) / kMinute;
    return fmt::format("UTC{}{:02}:{:02}", *seconds < 0 ? '-' : '+', minutes / 60, minutes % 60);
  }

  const SourceFile& file_;
  Source& source_;
  bool is_rain_;
  Vocabulary& vocabulary_;
  Sheet sheet_;
  TableLayout layout_;
  RowClock clock_;
  ValueReader values_;
  FlagReader flags_;
  BodyRows rows_;
  std::string zone_ = zone_above();
  std::vector<Record> records_;
  std::unordered_map<std::string_view, Station> stations_;
  Station* last_station_ = nullptr;
  std::vector<std::string> station_names_;
  std::vector<std::optional<Vocabulary::mapped_type*>> labels_;  ///< null for a column of numbers
  OddRows undated_;                                              ///< since the last row of data
  OddRows odd_;
  Verdict verdict_ = Verdict::good;  ///< on the last value
  bool names_last_step_ = false;     ///< the end of a row is the stamp of its last step
  Seconds usual_length_ = 0;
  Date month_{0, 0};
  Seconds month_start_ = 0;
};

}  // namespace

std::vector<Record> read_records(const SourceFile& file, Source& source, Content content,
                                 Vocabulary& vocabulary) {
  return RecordReader(file, source, content, vocabulary).read();
}

}  // namespace ombros

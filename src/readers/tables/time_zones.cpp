
#include <fmt/format.h>

#include <algorithm>

#include "readers/source/dates.hpp"
#include "readers/source/time_zone.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/records.hpp"

namespace ombros {
namespace {

/// Some loggers close a day with 00:00 under its own date, after 23:00.
void move_closing_midnights(Record& record, Source& source) {
  std::vector<size_t> closing;
  const std::vector<Seconds>& stamps = record.stamps;
  for (size_t i = 1; i < stamps.size(); ++i) {
    if (stamps[i] % kDay != 0) continue;
    const Seconds back = stamps[i - 1] - stamps[i];
    if (back < 18 * kHour || back >= kDay ||
        (i + 1 < stamps.size() && stamps[i + 1] < stamps[i - 1]))
      return;
    closing.push_back(i);
  }
  for (const size_t i : closing) record.stamps[i] += kDay;
  if (!closing.empty())
    source.note("00:00 follows the other times of its date, and is read as 24:00");
}

/// The offset that the header of the times states, as in "Time (UTC+1)".
std::optional<int> header_offset(const Record& record) {
  const std::string name = folded(record.time_name);
  for (const char* word : {"utc", "gmt"}) {
    const size_t at = name.find(word);
    if (at == std::string::npos) continue;
    const size_t end = name.find_first_not_of("0123456789+-: ", at + 3);
    return parse_utc_offset(std::string_view(name).substr(at, end - at)).value_or(0);
  }
  for (const std::string& word : words_of(name)) {
    if (is_among(word,
                 "local lokal locale lst ldt cet cest mez mesz bst est edt cst cdt mst mdt pst pdt "
                 "aest nzst jst ist")) {
      record.file->fail(
          fmt::format("its times are local ({}); set `timezone`, as Europe/Berlin for a clock with "
                      "summer time or +01:00 for one without",
                      in_quotes(trimmed(record.time_name))));
    }
  }
  return std::nullopt;
}

void use_zone(Record& record, const Setting& zone, Source& source) {
  record.offsets = zone_offsets(record.stamps, zone, [&](size_t i, const std::string& complaint) {
    record.file->fail(record.lines[i], complaint);
  });
  source.note("times are in " + zone.value);
}

/// Fills the offsets by what the file or its provider says; they stay empty for UTC.
void use_stated_zone(Record& record, Source& source) {
  const std::vector<Seconds>& stamps = record.stamps;
  if (record.zone.find('/') != std::string::npos) {
    return use_zone(record,
                    {.kind = Setting::Kind::scalar,
                     .value = record.zone,
                     .path = record.file->label + ": the time zone"},
                    source);
  }
  const bool is_offset = record.zone.starts_with('+') || record.zone.starts_with('-');
  record.time_name += (is_offset ? "UTC" : "") + record.zone;
  if (const std::optional<int> offset = header_offset(record)) {
    record.offsets.assign(stamps.size(), *offset);
    source.note(fmt::format("times are in UTC{:+g}, as the header says", *offset / 3600.0));
  } else if (record.provider->clock == Provider::Clock::mez_before_2000) {
    const Seconds change = start_of({2000});
    for (const Seconds stamp : stamps) record.offsets.push_back(stamp < change ? kHour : 0);
    source.note("times are in MEZ before 2000 and in UTC since, as the provider has them");
  } else if (record.provider->clock == Provider::Clock::local_standard || !record.zone.empty()) {
    source.warn(source.label(),
                "its times are local, and are read as UTC; set `timezone` to the offset of the "
                "standard time there, as in `timezone: '-06:00'`");
  } else {
    source.note("times are in UTC, as no zone is stated (`timezone` changes it)");
  }
}

}  // namespace

void move_to_utc(Record& record, Source& source) {
  if (!record.has_clock) return;
  std::vector<Seconds>& stamps = record.stamps;
  const Seconds first_clock = time_of_day(stamps.front());
  const bool is_daily =
      std::ranges::all_of(stamps, [&](Seconds stamp) { return time_of_day(stamp) == first_clock; });
  if (is_daily && first_clock >= kDay - kMinute) {  // 23:59 closes its day
    for (Seconds& stamp : stamps) stamp += kDay - first_clock;
    record.usual_stamp = StampAt::end;
  }
  // Whole days of the local calendar are dates, whatever the zone.
  const bool are_instants =
      source.has("stamp") && source.has("timezone") && !source.has("day_start");
  if (is_daily && stamps.front() % kDay == 0 && !are_instants) {
    if (record.usual_stamp == StampAt::by_rule && !source.has("stamp"))
      source.note("times at midnight are dates (`stamp: end` if each closes the day before)");
    return;
  }
  if (!is_daily) move_closing_midnights(record, source);

  if (!record.offsets.empty()) {
    source.note("times state their zone");
  } else if (const Setting* key = source.use("timezone")) {
    use_zone(record, *key, source);
  } else {
    use_stated_zone(record, source);
  }
  if (record.offsets.empty()) return;
  // A reading at the same hour each day stays on one step through the summer.
  const int32_t standard = std::ranges::min(record.offsets);
  const auto offset_of = [&](size_t row) { return is_daily ? standard : record.offsets[row]; };
  for (std::vector<Span>* spans : {&record.summed, &record.dry}) {
    for (Span& span : *spans) {
      const size_t row =
          std::lower_bound(stamps.begin(), stamps.end() - 1, span.start) - stamps.begin();
      span = {span.start - offset_of(row), span.end - offset_of(row)};
    }
  }
  for (size_t i = 0; i < stamps.size(); ++i) stamps[i] -= offset_of(i);
  record.offsets = std::vector<int32_t>();
}

}  // namespace ombros

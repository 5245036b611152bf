// Rows out of order, repeated or off the steps.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "readers/tables/records.hpp"

namespace ombros {
namespace {

template <typename T>
void reorder(std::vector<T>& values, const std::vector<uint32_t>& order) {
  std::vector<T> ordered(order.size());
  std::ranges::transform(order, ordered.begin(), [&](uint32_t i) { return values[i]; });
  values = std::move(ordered);
}

bool holds_nothing(const Record& record, size_t row) {
  return std::ranges::all_of(record.columns,
                             [&](const Series& one) { return std::isnan(one.values[row]); });
}

bool holds_no_rain(const Record& record, size_t row) {
  return std::ranges::none_of(record.columns,
                              [&](const Series& one) { return std::abs(one.values[row]) > 0; });
}

std::string repeat_complaint(const Record& record, uint32_t first, const Source& source) {
  const Seconds stamp = record.stamps[first];
  const std::string_view remedy =
      !record.has_clock || stamp % kDay == 0
          ? "keep one row, or add a column 'station' if they are two gauges"
      : source.has("timezone")
          ? "keep one row, or if the rows are tips set `events: true`, or for a clock without "
            "summer time set an offset such as `timezone: +01:00`"
          : "keep one row, or if the rows are tips set `events: true`, or if the clocks went back "
            "set `timezone`, as in Europe/Berlin";
  return fmt::format("{} is repeated from line {}; {}", stamp_text(stamp), record.lines[first],
                     remedy);
}

/// Keeps one of the rows in `order` for each time.
void drop_repeats(const Record& record, std::vector<uint32_t>& order, Source& source) {
  const auto rank = [&](uint32_t i) { return record.ranks.empty() ? 0 : record.ranks[i]; };
  std::vector<std::pair<uint32_t, uint32_t>> odd;
  size_t kept = 1;
  for (size_t i = 1; i < order.size(); ++i) {
    const uint32_t last = order[kept - 1];
    const uint32_t row = order[i];
    if (record.stamps[row] != record.stamps[last]) {
      order[kept++] = row;
    } else if (rank(row) != rank(last)) {
      source.note("of two rows for one time, the provider's checked one is read");
    } else if (holds_nothing(record, row) || holds_nothing(record, last) ||
               // A dry hour that comes twice shows a clock with summer time.
               (!record.has_clock && holds_no_rain(record, row) && holds_no_rain(record, last))) {
      odd.emplace_back(last, row);
      if (holds_nothing(record, last)) order[kept - 1] = row;
    } else {
      record.file->fail(record.lines[row], repeat_complaint(record, last, source));
    }
  }
  if (!odd.empty()) {
    pass_odd_rows(odd.size(), order.size(), *record.file, record.lines[odd[0].second],
                  repeat_complaint(record, odd[0].first, source), source);
  }
  order.resize(kept);
}

/// The commonest remainder of some stamps after whole steps.
Seconds usual_phase(std::span<const Seconds> stamps, Seconds step) {
  std::map<Seconds, size_t> counts;
  for (const Seconds stamp : stamps) ++counts[stamp - floor_div(stamp, step) * step];
  return std::ranges::max_element(counts, {}, &std::pair<const Seconds, size_t>::second)->first;
}

/// An airport reports at one minute of each hour, which changes every few years, and in between
/// when the weather does. Keeps the first kind, all at the minute that is commonest.
void keep_routine_reports(Record& record, Source& source) {
  constexpr size_t kBlockRows = 500;
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < record.stamps.size(); ++row) {
    if (!holds_nothing(record, row)) rows.push_back(row);
  }
  if (rows.empty()) rows = {0};
  keep_rows(record, rows);
  std::vector<Seconds>& stamps = record.stamps;
  const Seconds usual = usual_phase(stamps, kHour);
  rows.clear();
  for (size_t first = 0; first < stamps.size(); first += kBlockRows) {
    const size_t end = std::min(first + kBlockRows, stamps.size());
    const Seconds phase =
        end - first < kBlockRows / 5 ? usual : usual_phase({&stamps[first], end - first}, kHour);
    for (size_t row = first; row < end; ++row) {
      if ((stamps[row] - phase) % kHour != 0) continue;
      stamps[row] = usual + floor_div(stamps[row] - usual + kHour / 2, kHour) * kHour;
      if (!rows.empty() && stamps[rows.back()] >= stamps[row]) rows.pop_back();  // a correction
      rows.push_back(row);
    }
  }
  if (rows.size() < stamps.size())
    source.note("reports between the hours are left out, since the next hour's has their rain");
  keep_rows(record, rows);
}

}  // namespace

void keep_rows(Record& record, const std::vector<uint32_t>& rows) {
  reorder(record.stamps, rows);
  reorder(record.lines, rows);
  for (Series& column : record.columns) reorder(column.values, rows);
}

void pass_odd_rows(size_t odd, size_t rows, const SourceFile& file, int64_t line,
                   const std::string& complaint, Source& source) {
  if (20 * odd > rows) file.fail(line, complaint);
  source.warn(
      fmt::format("{}:{}", file.label, line),
      fmt::format(
          "{}; it holds no rain and is passed over{}", complaint.substr(0, complaint.find("; ")),
          odd > 1 ? fmt::format(", like {} more", count_text(static_cast<int64_t>(odd) - 1)) : ""));
}

void drop_stray_rows(Record& record, Seconds step, Source& source) {
  const std::vector<Seconds>& stamps = record.stamps;
  const Seconds phase = usual_phase(stamps, step);
  std::vector<uint32_t> kept;
  std::vector<uint32_t> strays;
  for (uint32_t row = 0; row < stamps.size(); ++row)
    ((stamps[row] - phase) % step == 0 ? kept : strays).push_back(row);
  const auto wet =
      std::ranges::find_if(strays, [&](uint32_t row) { return !holds_no_rain(record, row); });
  const uint32_t row = wet != strays.end() ? *wet : strays.front();
  if (2 * strays.size() > stamps.size()) {
    record.file->fail(
        record.lines[row],
        "the rows come at uneven times; if each is a tip or holds the rain since the row before, "
        "set `events: true` and a `step`, and if it holds a running count, `cumulative: true` too");
  }
  const std::string complaint = fmt::format(
      "{} is {} the time {} it, which is off the steps of {}; remove such rows if the next one has "
      "their rain too, as with an airport's special reports, or if each row has only the rain "
      "since the one before, set `events: true` and a `step`",
      stamp_text(stamps[row]),
      row > 0 ? duration_text(stamps[row] - stamps[row - 1]) + " after"
              : duration_text(stamps[1] - stamps[0]) + " before",
      row > 0 ? "before" : "after", duration_text(step));
  if (wet != strays.end()) record.file->fail(record.lines[row], complaint);
  pass_odd_rows(strays.size(), stamps.size(), *record.file, record.lines[row], complaint, source);
  keep_rows(record, kept);
}

void sort_rows(Record& record, Source& source, bool is_rain) {
  const std::vector<Seconds>& stamps = record.stamps;
  const bool has_extra = record.provider->rows == Provider::Rows::hours_and_extra;
  if (std::ranges::adjacent_find(stamps, std::greater_equal()) != stamps.end()) {
    std::vector<uint32_t> order(stamps.size());
    std::iota(order.begin(), order.end(), 0);
    const auto rank = [&](uint32_t i) { return record.ranks.empty() ? 0 : record.ranks[i]; };
    if (!std::ranges::is_sorted(stamps)) source.note("rows were put in order");
    if (std::ranges::adjacent_find(stamps, std::less_equal()) == stamps.end()) {
      std::ranges::reverse(order);
    } else {
      std::ranges::stable_sort(order, {},
                               [&](uint32_t i) { return std::pair(stamps[i], -rank(i)); });
    }
    if (!has_extra && !(is_rain && holds_events(record, source)))
      drop_repeats(record, order, source);
    keep_rows(record, order);
  }
  if (has_extra) keep_routine_reports(record, source);
}

}  // namespace ombros

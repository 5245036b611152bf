#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>

#include "core/text.hpp"
#include "readers/source/running_totals.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/records.hpp"
#include "schema/weather.hpp"

namespace ombros {
namespace {

/// Gaps take memory too, so a table may have this many cells and 100 more for each that it fills.
constexpr double kFreeCells = 2e7;
constexpr double kMostTableCells = 2e9;
/// This many rows at one wider spacing are a change of step, not a run of gaps.
constexpr size_t kLongRun = 20;

void check_spacing(Record& record, const Intervals& found, Source& source) {
  const std::vector<Seconds>& stamps = record.stamps;
  if (found.step == 0)
    record.file->fail(
        "has one time, so the length of its step is not known; set `interval`, as in `interval: "
        "1h`");
  if (found.stray) drop_stray_rows(record, found.step, source);
  if (source.has("interval") || found.step == record.interval) return;
  size_t run = 0;
  for (size_t i = 2; i < stamps.size(); ++i) {
    const Seconds spacing = stamps[i] - stamps[i - 1];
    run = spacing > found.step && spacing == stamps[i - 1] - stamps[i - 2] ? run + 1 : 0;
    if (run < kLongRun) continue;
    record.file->fail(
        record.lines[i - run],
        fmt::format("from here the rows are {} apart, elsewhere {}, and a longer total is not one "
                    "step's rain; split the file, or set `interval: {}` if the rest are gaps",
                    duration_text(spacing), duration_text(found.step), duration_text(found.step)));
  }
}

/// Refuses an axis that is nearly all gaps, and warns of a few rows far from the rest: both come
/// from a mistyped year.
void check_extent(const std::vector<const Record*>& records, const TimeAxis& axis, size_t series,
                  Source& source) {
  double filled = 0;
  const Record* widest = records.front();
  size_t widest_at = 0;
  Seconds widest_jump = 0;
  for (const Record* record : records) {
    const std::vector<Seconds>& stamps = record->stamps;
    filled += static_cast<double>(stamps.size() * record->columns.size());
    for (size_t i = 1; i < stamps.size(); ++i) {
      const Seconds jump = stamps[i] - stamps[i - 1];
      if (jump <= widest_jump) continue;
      widest = record;
      widest_at = 2 * i < stamps.size() ? i - 1 : i;
      widest_jump = jump;
    }
  }
  const std::string place = fmt::format("{}:{}", widest->file->label, widest->lines[widest_at]);
  const std::string stamp = date_text(widest->stamps[widest_at]);
  if (static_cast<double>(axis.count) * static_cast<double>(series) >
      std::min(kMostTableCells, kFreeCells + 100 * filled)) {
    throw InputError(
        fmt::format("{}: with {}, the table spans {} of {}, past the limit for a file of its size; "
                    "correct that date, or split the table",
                    place, stamp, count_text(axis.count, "step"), duration_text(axis.step)));
  }
  const bool is_at_end = widest_at < 3 || widest_at + 3 >= widest->stamps.size();
  if (is_at_end && widest->stamps.size() > 6 && widest_jump > 3650 * kDay) {
    source.warn(place, fmt::format("{} lies {} years from the other rows; check its year", stamp,
                                   widest_jump / kDay / 365));
  }
}

/// Copies values into a series that other files may have filled in part.
class Joiner {
 public:
  explicit Joiner(const TimeAxis& axis) : table_{axis} {}

  /// `step_of` gives the place of each value on the axis.
  void add(Series&& part, const auto& step_of, const auto& refuse) {
    const auto [place, is_new] = places_.try_emplace(part.name, table_.columns.size());
    if (is_new && std::ssize(part.values) == table_.time.count)
      return table_.columns.push_back(std::move(part));
    if (is_new)
      table_.columns.push_back(
          {part.name, std::vector<float>(table_.time.count, kMissing), {}, part.units});
    std::vector<float>& all = table_.columns[place->second].values;
    for (size_t i = 0; i < part.values.size(); ++i) {
      const float value = part.values[i];
      if (std::isnan(value)) continue;
      float& kept = all[step_of(i)];
      if (std::abs(kept - value) > 1e-5F * std::abs(value)) refuse(i, kept, value);
      kept = value;
    }
    part.values = std::vector<float>();
  }
  SeriesTable take() { return std::move(table_); }

 private:
  SeriesTable table_;
  std::unordered_map<std::string, size_t> places_;
};

/// Turns the stamps of a record into the starts of its intervals, and its values into mm.
void to_starts_and_mm(Record& record, const Intervals& found) {
  for (std::vector<Span>* spans : {&record.summed, &record.dry}) {
    for (Span& span : *spans) span = {found.start_of(span.start), found.start_of(span.end)};
  }
  for (Seconds& stamp : record.stamps) stamp = found.start_of(stamp);
  for (size_t i = 0; i < record.units.size(); ++i) {
    const double factor = record.units[i].to_mm(found.step);
    if (factor == 1) continue;
    for (float& value : record.columns[i].values) value = static_cast<float>(value * factor);
  }
}

/// The rows whose stamps lie from the first of a span to its last.
std::pair<ptrdiff_t, ptrdiff_t> rows_in(const Record& record, const Span& span) {
  return {std::ranges::lower_bound(record.stamps, span.start) - record.stamps.begin(),
          std::ranges::upper_bound(record.stamps, std::max(span.start, span.end)) -
              record.stamps.begin()};
}

/// The stamps of the calendar months in which a record has no row.
std::vector<Span> months_without_rows(const Record& record, Seconds step) {
  std::vector<Span> months;
  for (size_t i = 1; i < record.stamps.size(); ++i) {
    // A month's first row is at its first hour, give or take the offset of a zone.
    const Seconds now = record.stamps[i];
    const Date before = date_of(record.stamps[i - 1] + kDay / 2);
    const Seconds from =
        start_of({before.year, before.month, 1 + days_in_month(before.year, before.month)});
    if (now - from >= 27 * kDay) months.push_back({from, now - step});
  }
  return months;
}

/// Gives a row to each step that has none: of zeros if `are_dry` or in a dry span, else of gaps.
void fill_absent_rows(Record& record, Seconds step, bool are_dry) {
  Seconds last = record.stamps.back();
  for (const Span& span : record.dry) last = std::max(last, span.end);
  const TimeAxis axis = TimeAxis::covering({record.stamps.front(), last + step}, step);
  std::vector<int32_t> lines(axis.count, record.lines.front());
  for (size_t i = 0; i < record.stamps.size(); ++i)
    lines[(record.stamps[i] - axis.start) / step] = record.lines[i];
  for (Series& column : record.columns) {
    std::vector<float> values(axis.count, are_dry ? 0 : kMissing);
    for (const Span& span : record.dry) {
      const TimeAxis::Slice dry = axis.inside({span.start, span.end + step});
      std::fill_n(values.begin() + dry.first, dry.count, 0);
    }
    for (size_t i = 0; i < record.stamps.size(); ++i)
      values[(record.stamps[i] - axis.start) / step] = column.values[i];
    column.values = std::move(values);
  }
  record.lines = std::move(lines);
  record.stamps.resize(axis.count);
  for (int64_t i = 0; i < axis.count; ++i) record.stamps[i] = axis.start_of(i);
}

/// Fills the steps that are dry without a row, and empties those whose own rain is not known.
void settle_absent_steps(Record& record, Seconds step, bool is_dry_given) {
  const bool lists_wet_steps = record.provider->rows == Provider::Rows::wet_steps;
  if (lists_wet_steps)
    std::ranges::copy(months_without_rows(record, step), std::back_inserter(record.summed));
  if (is_dry_given || lists_wet_steps || !record.dry.empty())
    fill_absent_rows(record, step, is_dry_given || lists_wet_steps);
  for (const Span& span : record.summed) {
    const auto [first, end] = rows_in(record, span);
    for (Series& column : record.columns)
      std::fill(column.values.begin() + first, column.values.begin() + end, kMissing);
  }
}

/// Records of one step length, whose stamps are starts.
SeriesTable join(const std::vector<Record*>& records, Seconds step, Source& source, bool is_rain) {
  Span span{INT64_MAX, INT64_MIN};
  std::set<std::string> names;
  for (const Record* record : records) {
    span = {std::min(span.start, record->stamps.front()),
            std::max(span.end, record->stamps.back() + step)};
    for (const Span& dry : record->dry) span.end = std::max(span.end, dry.end + step);
    for (const Series& column : record->columns) names.insert(column.name);
    if ((record->stamps.front() - records[0]->stamps.front()) % step == 0) continue;
    record->file->fail(
        record->lines[0],
        fmt::format(
            "the steps of {} start at {} and those of {} at {}, so they do not line up; give "
            "daily values by date alone, or bring the gauges onto the same times",
            in_quotes(record->columns[0].name), time_text(record->stamps[0]),
            in_quotes(records[0]->columns[0].name), time_text(records[0]->stamps[0])));
  }
  const TimeAxis axis = TimeAxis::covering(span, step);
  check_extent({records.begin(), records.end()}, axis, names.size(), source);
  const Setting* dry = is_rain ? source.use("dry") : nullptr;
  Joiner joiner(axis);
  for (Record* record : records) {
    settle_absent_steps(*record, step,
                        dry != nullptr && std::ranges::count(dry->texts(), "absent") > 0);
    std::vector<int32_t> steps(record->stamps.size());
    for (size_t i = 0; i < steps.size(); ++i) {
      const bool follows = i > 0 && record->stamps[i] - record->stamps[i - 1] == step;
      steps[i] = follows ? steps[i - 1] + 1
                         : static_cast<int32_t>((record->stamps[i] - axis.start) / step);
    }
    for (Series& column : record->columns) {
      const std::string name = column.name;
      joiner.add(
          std::move(column), [&](size_t i) { return steps[i]; },
          [&](size_t i, float kept, float value) {
            record->file->fail(
                record->lines[i],
                fmt::format(
                    "gives {} {} for {}, where another file gives {}; keep one, or name the "
                    "gauges under `stations`",
                    in_quotes(name), value, stamp_text(record->stamps[i]), kept));
          });
    }
  }
  return joiner.take();
}

Intervals intervals_of(const Record& record, Source& source) {
  const auto with = [&](Seconds known_step) {
    return find_intervals(record.stamps, source, *record.file, record.usual_stamp, known_step);
  };
  // The rows' own length is their step unless it leaves out the last day or minute, or is a month.
  const bool may_be_step = record.interval > 0 && record.has_clock && record.interval < 28 * kDay;
  const Intervals stated = with(may_be_step ? record.interval : 0);
  return stated.stray && may_be_step && record.provider->interval == 0 ? with(0) : stated;
}

/// A table as a record again, to be joined with others.
Record as_record(SeriesTable table, const Record& like) {
  Record record{like.file, std::move(table.columns)};
  for (int64_t i = 0; i < table.time.count; ++i) record.stamps.push_back(table.time.start_of(i));
  record.lines.assign(record.stamps.size(), like.lines.front());
  return record;
}

}  // namespace

SeriesTable summed(SeriesTable table, const Setting& step, Source& source, bool is_rain) {
  const TimeAxis axis = summed_axis(table.time, step, source);
  const int64_t parts = axis.step / table.time.step;
  const int64_t first = (axis.start - table.time.start) / table.time.step;
  for (Series& column : table.columns) {
    const Aggregation rule = is_rain || names_rain(column.name) ? Aggregation::sum
                             : column.units.empty()             ? Aggregation::mean
                                                    : WeatherColumn::named(column.name).rule;
    column.values =
        aggregate(std::span(column.values).subspan(first, axis.count * parts), parts, 1, rule);
  }
  table.time = axis;
  return table;
}

SeriesTable assemble(std::vector<Record> records, Source& source, bool is_rain) {
  std::map<Seconds, std::vector<Record*>> by_step;
  if (is_rain && holds_events(records.front(), source)) {
    std::vector<Record*>& all = by_step[sum_events(records, source)];
    for (Record& record : records) all.push_back(&record);
    return join(all, by_step.begin()->first, source, is_rain);
  }
  const Record& longest =
      *std::ranges::max_element(records, {}, [](const Record& one) { return one.stamps.size(); });
  const Intervals usual = intervals_of(longest, source);
  for (Record& record : records) {
    // A few rows cannot show their step, and take that of the others if they fit it.
    const auto fits = [&](Seconds stamp) {
      return usual.step > 0 && (stamp - record.stamps[0]) % usual.step == 0;
    };
    const bool follows = record.stamps.size() < 4 && record.has_clock == longest.has_clock &&
                         record.interval == 0 && std::ranges::all_of(record.stamps, fits);
    const Intervals found = &record == &longest ? usual
                            : follows ? Intervals{usual.step, usual.lead, {}, usual.day_start}
                                      : intervals_of(record, source);
    check_spacing(record, found, source);
    if (found.step % kDay != 0 || found.lead != 0) source.note(stamp_note(found));
    to_starts_and_mm(record, found);
    if (is_rain && !take_rises(record, found.step, source) && record.is_ecmwf)
      check_ecmwf_steps(found.step, record.stamps.front(), source, *record.file);
    by_step[found.step].push_back(&record);
  }
  const Setting* step = source.use("step");
  if (by_step.size() == 1) {
    SeriesTable table = join(by_step.begin()->second, by_step.begin()->first, source, is_rain);
    return step != nullptr ? summed(std::move(table), *step, source, is_rain) : std::move(table);
  }
  if (step == nullptr) {
    const auto& [fine, fine_records] = *by_step.begin();
    const auto& [coarse, coarse_records] = *by_step.rbegin();
    coarse_records[0]->file->fail(fmt::format(
        "{} has steps of {}, but {} in {} has steps of {}; set `step: {}` to sum them to one",
        in_quotes(coarse_records[0]->columns[0].name), duration_text(coarse),
        in_quotes(fine_records[0]->columns[0].name), fine_records[0]->file->label,
        duration_text(fine), duration_text(coarse)));
  }
  std::vector<Record> sums;
  sums.reserve(by_step.size());
  for (const auto& [length, group] : by_step) {
    sums.push_back(
        as_record(summed(join(group, length, source, is_rain), *step, source, is_rain), *group[0]));
  }
  std::vector<Record*> all(sums.size());
  std::ranges::transform(sums, all.begin(), [](Record& record) { return &record; });
  return join(all, step->duration(), source, false);
}

}  // namespace ombros

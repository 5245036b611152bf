// What loggers write: running totals, and a row for each tip.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/text.hpp"
#include "readers/source/running_totals.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/records.hpp"

namespace ombros {
namespace {

constexpr int64_t kMostEventSteps = 50'000'000;

TotalsEvidence evidence_in(const Record& record, const std::vector<float>& values, Seconds step,
                           bool reads_all) {
  TotalsEvidence evidence(step, record.is_ecmwf || step == 0);
  size_t before = 0;
  size_t next_look = 256;
  for (size_t i = 1; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    if (step == 0 || record.stamps[i] - record.stamps[before] == step)
      evidence.add(record.stamps[i], values[before], values[i]);
    before = i;
    if (i < next_look || reads_all) continue;
    if (evidence.rules_them_out()) break;
    next_look *= 2;
  }
  return evidence;
}

/// Follows one running total from row to row.
class Counter {
 public:
  Counter(const TotalsEvidence& evidence, Seconds step, float largest_rise)
      : evidence_(evidence), step_(step), largest_rise_(largest_rise) {}

  /// The rain of the step from `start`; NaN if the total does not tell it.
  float rise(Seconds start, float total) {
    if (std::isnan(total)) return step_ == 0 ? 0 : kMissing;
    const bool follows = step_ == 0 || start - last_start_ == step_;
    const float level = std::exchange(level_, total);
    const Seconds level_start = std::exchange(level_start_, start);
    last_start_ = start;
    if (evidence_.restarts_at(start)) return total;
    if (std::isnan(level)) return step_ == 0 ? 0 : kMissing;
    if (total >= level) return follows || total == level ? total - level : kMissing;
    // Emptied or reset. A weighing gauge may keep much, which is then not this step's rain.
    if (total <= level / 2)
      return total == 0 || (follows && total <= largest_rise_) ? total : kMissing;
    // Wind and warmth make a weighed total waver, and its return is no rain. What stays lost has
    // evaporated.
    if (level - total > 10 * TotalsEvidence::kNoiseMm) ++dips;
    if (start - level_start <= std::max(3 * kHour, step_)) {
      level_ = level;
      level_start_ = level_start;
    }
    return 0;
  }

  int64_t dips = 0;

 private:
  const TotalsEvidence& evidence_;
  Seconds step_;
  float largest_rise_;
  float level_ = kMissing;  ///< the total that the next is compared with
  Seconds level_start_ = 0;
  Seconds last_start_ = 0;
};

/// A difference of two large totals has fewer digits than either; drops those that are rounding.
float tidy_rise(float rise, float total) {
  if (!(rise > 0) || rise == total) return rise;
  const double unit = std::pow(10.0, std::ceil(std::log10(total * 0x1p-22)));
  return static_cast<float>(std::round(rise / unit) * unit);
}

/// The longest step on which all stamps lie, and a day at most.
Seconds finest_spacing(const std::vector<Record>& records) {
  Seconds spacing = kDay;
  for (const Record& record : records) {
    for (const Seconds stamp : record.stamps)
      spacing = std::gcd(spacing, stamp - records[0].stamps[0]);
  }
  return spacing;
}

/// Steps of a length from `origin`, in which a stamp on a boundary ends a step or starts one.
struct Bins {
  Seconds origin = 0;
  Seconds step = 0;
  bool stamps_end = true;

  [[nodiscard]] Seconds start_of(Seconds stamp) const {
    return origin + floor_div(stamp - origin - (stamps_end ? 1 : 0), step) * step;
  }
};

void sum_into(Record& record, const Bins& bins, bool rows_are_steps) {
  const auto is_dry = [&](size_t row) {
    return std::ranges::all_of(record.columns,
                               [&](const Series& one) { return one.values[row] == 0; });
  };
  // A logger notes when it is started and read out, which opens no step before or after.
  const std::vector<Seconds>& stamps = record.stamps;
  const bool may_trim = !rows_are_steps && stamps.front() < stamps.back();
  const Seconds first =
      bins.start_of(stamps.front() + (may_trim && bins.stamps_end && is_dry(0) ? 1 : 0));
  const Seconds last = bins.start_of(
      stamps.back() - (may_trim && !bins.stamps_end && is_dry(stamps.size() - 1) ? 1 : 0));
  const TimeAxis axis = TimeAxis::covering({first, last + bins.step}, bins.step);
  if (axis.count * std::ssize(record.columns) > kMostEventSteps) {
    record.file->fail(fmt::format(
        "spans {} of {}, from {}; check those dates, or choose a longer `step`",
        count_text(axis.count, "step"), duration_text(bins.step), span_text(axis.span())));
  }
  for (Series& column : record.columns) {
    std::vector<double> sums(axis.count);
    for (size_t row = 0; row < stamps.size(); ++row) {
      const int64_t step = (bins.start_of(stamps[row]) - first) / bins.step;
      sums[std::clamp<int64_t>(step, 0, axis.count - 1)] += column.values[row];
    }
    column.values.assign(sums.begin(), sums.end());
  }
  record.lines.assign(axis.count, int32_t{record.lines.front()});
  record.stamps.resize(axis.count);
  for (int64_t i = 0; i < axis.count; ++i) record.stamps[i] = axis.start_of(i);
}

}  // namespace

bool holds_events(const Record& record, Source& source) {
  const Setting* key = source.use("events");
  return key != nullptr ? key->flag() : record.provider->rows == Provider::Rows::events;
}

bool take_rises(Record& record, Seconds step, Source& source) {
  const std::optional<bool> given = given_cumulative(source);
  bool has_taken = false;
  for (Series& column : record.columns) {
    if (given == false) break;
    std::vector<float>& values = column.values;
    const TotalsEvidence evidence = evidence_in(record, values, step, given.has_value());
    if (!evidence.decide(source, *record.file, in_quotes(column.name))) continue;
    float largest_rise = 0;
    for (size_t i = 1; i < values.size(); ++i)
      largest_rise = std::fmax(largest_rise, values[i] - values[i - 1]);
    Counter counter(evidence, step, largest_rise);
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = tidy_rise(counter.rise(record.stamps[i], values[i]), values[i]);
    has_taken = true;
    if (counter.dips == 0) continue;
    source.warn(
        record.file->label,
        fmt::format(
            "the running total {} dips in {} without starting again, and those are read as dry",
            in_quotes(column.name), count_text(counter.dips, "row")));
  }
  return has_taken;
}

Seconds sum_events(std::vector<Record>& records, Source& source) {
  for (Record& record : records) {
    for (size_t i = 0; i < record.columns.size(); ++i) {
      if (record.units[i].is_rate())
        record.file->fail(
            "holds rates, which cannot be added as `events`; set `dry: absent` instead");
      for (float& value : record.columns[i].values)
        value = static_cast<float>(value * record.units[i].mm);
    }
    take_rises(record, 0, source);
  }
  const Setting* interval = source.use("interval");
  const Setting* step = source.use("step");
  const Setting* stamp = source.use("stamp");
  const Seconds spacing = interval != nullptr ? interval->duration() : finest_spacing(records);
  const Seconds first = records[0].stamps[0];
  Bins bins{0, step != nullptr ? step->duration() : std::max(spacing, kMinute)};
  const bool are_dates = spacing == kDay && time_of_day(first) == 0;
  bins.stamps_end = stamp != nullptr ? stamp->choice({"start", "end"}) == "end"
                                     : !are_dates && records[0].usual_stamp != StampAt::start;
  if (step != nullptr && bins.step % spacing != 0 && spacing > kMinute) {
    step->fail(fmt::format(
        "is {}, but the times of the rows are all multiples of {}; it can only sum them",
        step->value, duration_text(spacing)));
  }
  const bool rows_are_steps = bins.step == spacing;
  bins.origin = rows_are_steps && interval == nullptr ? first : day_start_of(source, first);
  for (Record& record : records) sum_into(record, bins, rows_are_steps);
  source.note(fmt::format("rows are events, summed to steps of {}; time without a row is dry",
                          duration_text(bins.step)));
  return bins.step;
}

}  // namespace ombros

#include "readers/grids/layers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "readers/source/dates.hpp"
#include "readers/source/intervals.hpp"
#include "readers/source/time_zone.hpp"

namespace ombros {
namespace {

/// For the fields of one file that has no times: from the input's `start`, a day apart or as its
/// `interval` says.
std::vector<Seconds> stamps_from_start(const Raster& raster, Source& source) {
  const SourceFile& file = source.files().front();
  const Setting* start = source.use("start");
  if (start == nullptr || source.files().size() > 1) {
    file.fail(fmt::format(
        "has {} fields but no times; for one file set `start` to the first stamp, "
        "and `interval` unless they are days, or choose one band, as in `variable: band1`",
        raster.count));
  }
  const Setting* interval = source.use("interval");
  if (interval == nullptr && !start->stamp().is_date)
    start->fail("is a time, so set `interval` too, as in `interval: 1h`");
  std::vector<Seconds> stamps(raster.count);
  for (int64_t i = 0; i < raster.count; ++i)
    stamps[i] = start->stamp().instant + i * (interval != nullptr ? interval->duration() : kDay);
  return stamps;
}

/// Applies the input's `timezone` to times of day; whole days keep their dates.
void move_to_utc(std::vector<Layer>& layers, Source& source) {
  std::vector<Seconds> starts(layers.size());
  std::ranges::transform(layers, starts.begin(), [](const Layer& one) { return one.span.start; });
  if (std::ranges::all_of(starts, [](Seconds start) { return start % kDay == 0; })) return;
  const Setting* key = source.use("timezone");
  if (key == nullptr) return;
  const std::vector<int32_t> offsets =
      zone_offsets(starts, *key, [&](size_t i, const std::string& complaint) {
        source.files()[layers[i].file].fail(complaint);
      });
  for (size_t i = 0; i < layers.size(); ++i) {
    layers[i].span = {layers[i].span.start - offsets[i], layers[i].span.end - offsets[i]};
  }
  source.note("times are in " + key->value);
}

/// Gives spans to layers that have only stamps.
void spread_stamps(std::vector<Layer>& layers, const RasterTimes& stated, Source& source) {
  std::vector<Seconds> stamps(layers.size());
  std::ranges::transform(layers, stamps.begin(), [](const Layer& one) { return one.span.start; });
  const Intervals found =
      find_intervals(stamps, source, source.files().front(), stated.usual_stamp, stated.interval);
  if (found.stray) {
    source.files()[layers[*found.stray].file].fail(
        fmt::format("has the time {}, which is off the steps of {}; give evenly spaced fields that "
                    "do not overlap",
                    time_text(stamps[*found.stray]), duration_text(found.step)));
  }
  if (found.step == kDay && (stamps[0] - kDay / 2) % kDay == 0 && !source.has("stamp")) {
    source.warn(source.label(),
                "has daily times at noon and no bounds, so each is taken to end "
                "its 24 hours; set `stamp: middle` if they are calendar days");
  }
  if (found.step > 0 && (found.lead > 0 || found.step % kDay != 0)) source.note(stamp_note(found));
  for (Layer& layer : layers) {
    layer.span = {found.start_of(layer.span.start), found.start_of(layer.span.start) + found.step};
  }
}

/// Sorted spans that share their start are a forecast's running total. One of no length is its 0.
void part_shared_starts(std::vector<Layer>& layers, Source& source) {
  const auto is_instant = [](const Layer& layer) { return layer.span.start == layer.span.end; };
  if (std::ranges::all_of(layers, is_instant)) return;
  if (std::ranges::count_if(layers, is_instant) == 1 && is_instant(layers.front()))
    layers.erase(layers.begin());
  for (size_t i = layers.size(); i-- > 1;) {
    const Layer& before = layers[i - 1];
    if (layers[i].span.start != before.span.start || layers[i].span.end == before.span.end)
      continue;
    layers[i].earlier = before;
    layers[i].span.start = before.span.end;
    source.note("its fields are totals from one start, and each step gets their rise");
  }
}

/// Moves days that have bounds at midnight to the input's `day_start`.
void move_days(std::vector<Layer>& layers, Source& source) {
  const auto is_date = [](const Layer& layer) {
    return time_of_day(layer.span.start) == 0 && layer.span.end == layer.span.start + kDay;
  };
  if (!source.has("day_start") || !std::ranges::all_of(layers, is_date)) return;
  const Seconds shift = day_start_of(source, layers[0].span.start);
  for (Layer& layer : layers) layer.span = {layer.span.start + shift, layer.span.end + shift};
}

}  // namespace

bool add_layers(const Raster& raster, size_t file, Source& source, std::vector<Layer>& layers) {
  const bool is_alone = source.files().size() == 1;
  RasterTimes times = raster.times;
  // Scans take uneven times, so a series of them goes by their nominal stamps.
  if (raster.is_snapshot && !is_alone && !times.stamps.empty()) times.spans.clear();
  if (times.spans.empty() && times.stamps.empty() && (raster.count > 1 || source.has("start")))
    times.stamps = stamps_from_start(raster, source);
  if (times.spans.empty() && times.stamps.empty() && (!is_alone || source.has("interval"))) {
    const SourceFile& named = source.files()[file];
    const std::optional<Seconds> stamp = time_in_name(named.name().string());
    if (!stamp && !is_alone) {
      named.fail(
          "states no time, inside or in its name; name each file after its time, as in "
          "rain_20200131.tif or rain_202001311500.tif");
    }
    if (stamp) source.note("times from the names of the files");
    if (stamp) times.stamps = {*stamp};
  }
  for (int64_t i = 0; i < raster.count; ++i) {
    const Seconds stamp = times.stamps.empty() ? 0 : times.stamps[i];
    layers.push_back({{file, i}, times.spans.empty() ? Span{stamp, stamp} : times.spans[i]});
  }
  if (!times.model_calendar.empty()) {
    source.warn(source.label(),
                fmt::format("has a {} calendar; its days are set on real dates, and the real days "
                            "that it lacks are gaps",
                            times.model_calendar));
  }
  return !times.spans.empty() || !times.stamps.empty();
}

TimeAxis arrange_layers(std::vector<Layer>& layers, const RasterTimes& stated, bool is_timed,
                        bool is_rate, Source& source) {
  if (!is_timed) {
    const Setting* interval = source.use("interval");
    return {0, interval != nullptr ? interval->duration() : 0, 1};
  }
  move_to_utc(layers, source);
  std::ranges::stable_sort(
      layers, {}, [](const Layer& one) { return std::pair(one.span.start, one.span.end); });
  part_shared_starts(layers, source);
  move_days(layers, source);
  for (size_t i = 1; i < layers.size(); ++i) {
    const Span& before = layers[i - 1].span;
    if (layers[i].span.start >= before.end && layers[i].span.start != before.start) continue;
    source.files()[layers[i].file].fail(
        fmt::format("has a field at {} that overlaps one of {}; keep one field for each step",
                    time_text(layers[i].span.start), source.files()[layers[i - 1].file].label));
  }
  const auto length = [](const Layer& layer) { return layer.span.end - layer.span.start; };
  const bool has_spans = std::ranges::any_of(layers, length);
  // One time at midnight may be a date, but a rate is never multiplied by a guess.
  if (!has_spans && (layers.size() > 1 || !is_rate || source.has("interval")))
    spread_stamps(layers, stated, source);
  std::vector<Seconds> starts;
  for (const Layer& layer : layers) {
    if (length(layer) != length(layers[0])) {
      source.files()[layer.file].fail(fmt::format(
          "has a field for {} and another for {}; all must be equally long, a day or less",
          span_text(layer.span), span_text(layers[0].span)));
    }
    starts.push_back(layer.span.start);
  }
  return TimeAxis::from_starts(std::move(starts), length(layers[0]));
}

}  // namespace ombros

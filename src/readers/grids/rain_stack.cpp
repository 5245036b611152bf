#include "readers/grids/rain_stack.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/tables.hpp"
#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/grids/straightening.hpp"
#include "readers/source/dates.hpp"
#include "readers/source/intervals.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/source/running_totals.hpp"
#include "readers/source/time_zone.hpp"
#include "readers/source/words.hpp"
#include "statistics/aggregation.hpp"

namespace ombros {
namespace {

/// Models and packing leave small negative amounts; down to this they are dry.
constexpr float kMostNoiseMm = 0.05F;

/// One field of one file.
struct FieldPlace {
  size_t file = 0;
  int64_t index = 0;
  bool operator==(const FieldPlace&) const = default;
};

/// One step. Its span is empty, at its stamp, until the step is known.
struct Layer : FieldPlace {
  Span span;
  std::optional<FieldPlace> earlier;  ///< in a running total, the field that it has risen from
};

/// Reads layers in mm, keeping one file open at a time.
struct LayerReader {
  std::vector<SourceFile> files;
  std::optional<Setting> variable;
  std::string calendar;
  std::vector<Layer> layers;
  std::vector<double> to_mm;  ///< by file
  std::vector<float> missing;
  CellBox box;
  Raster open;
  size_t open_file = 0;
  bool has_totals = false;
  std::optional<FieldPlace> last_place;  ///< of `last_total`, which the next step rises from
  std::vector<float> last_total;

  std::vector<float> read(int64_t step) {
    const Layer& layer = layers[step];
    if (!has_totals) return read_field(layer);
    std::vector<float> before;
    if (layer.earlier)
      before = layer.earlier == last_place ? last_total : read_field(*layer.earlier);
    last_total = read_field(layer);
    last_place = layer;
    std::vector<float> rises = last_total;
    for (size_t i = 0; i < before.size(); ++i) {
      // A total that has halved has started again; a lesser fall comes from packing.
      const bool has_restarted = rises[i] <= before[i] / 2;
      if (!has_restarted) rises[i] = rises[i] < before[i] ? 0 : rises[i] - before[i];
    }
    return rises;
  }

  std::vector<float> read_field(const FieldPlace& layer) {
    if (layer.file != open_file) {
      Raster next =
          open_raster(files[layer.file], variable ? &*variable : nullptr, Quantity::rain, calendar);
      if (open.straightening) Straightening::apply(open.straightening, next);
      open = std::move(next);
      open_file = layer.file;
    }
    std::vector<float> values = open.read(layer.index, box);
    const double factor = to_mm[layer.file];
    for (float& value : values) {
      const float stored = value;
      value = static_cast<float>(stored * factor);
      if (std::ranges::find(missing, stored) != missing.end()) value = kMissing;
      if (value < 0) value = negative(stored, value, layer);
    }
    return values;
  }

  [[nodiscard]] float negative(float stored, float mm, const FieldPlace& layer) const {
    if (stored == -999 || stored == -9999) return kMissing;
    if (mm >= -kMostNoiseMm) return 0;
    files[layer.file].fail(fmt::format(
        "field {} holds {}, and rain cannot be negative; if that marks a gap, set `missing: {}`",
        layer.index + 1, stored, stored));
  }
};

RainUnit unit_of(const Raster& raster, const SourceFile& file, Source& source) {
  if (raster.quantity == Quantity::elevation && !source.has("variable")) {
    file.fail(
        fmt::format("holds {}, which is not rain; check the path", in_quotes(raster.variable)));
  }
  if (const auto unit = chosen_unit(source, parse_rain_unit(raster.units))) return *unit;
  if (!raster.units.empty()) {
    file.fail(fmt::format("gives {} in {}, which is no unit of rain; set `units` or `variable`",
                          in_quotes(raster.variable), in_quotes(raster.units)));
  }
  if (raster.holds_integers) {
    file.fail(
        "holds whole numbers and states no unit, so they may be tenths; set `units: mm` or "
        "`units: 0.1 mm`");
  }
  source.warn(source.label(),
              "states no unit and is read as mm; set `units` to confirm or change that");
  return {};
}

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

/// Adds the layers of a file, and returns whether their spans are stated.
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

TimeAxis arrange(std::vector<Layer>& layers, const RasterTimes& stated, bool is_timed, bool is_rate,
                 Source& source) {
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

/// How neighbouring fields differ, in up to 2,000 of their cells, until that settles the matter.
TotalsEvidence evidence_in(LayerReader& reader, const TimeAxis& time, bool is_suspected) {
  // A few scans of a growing storm also rise nearly everywhere.
  constexpr int64_t kFewestPairs = 6;
  TotalsEvidence evidence(time.step, is_suspected);
  const int64_t most_steps = std::min(time.count, is_suspected ? time.count : 240);
  int64_t wet_pairs = 0;
  std::vector<float> before;
  for (int64_t step = 0;
       step < most_steps && wet_pairs * time.step < 20 * kDay && !evidence.rules_them_out();
       ++step) {
    std::vector<float> now = reader.read_field(reader.layers[step]);
    if (step > 0 && time.start_of(step) == time.end_of(step - 1) &&
        std::ranges::any_of(before, [](float mm) { return mm > 0; })) {
      ++wet_pairs;
      for (size_t i = 0; i < now.size(); i += 1 + now.size() / 2000)
        evidence.add(time.start_of(step), before[i], now[i]);
    }
    before = std::move(now);
  }
  return is_suspected || wet_pairs >= kFewestPairs ? evidence : TotalsEvidence(time.step, false);
}

/// Where the input's `cumulative` or the values say that the fields are running totals, makes each
/// step their rise. A step whose total before it is not known is left out.
void take_rises(LayerReader& reader, TimeAxis& time, const Raster& first, Source& source) {
  const std::optional<bool> given = given_cumulative(source);
  std::vector<Layer>& layers = reader.layers;
  reader.has_totals =
      std::ranges::any_of(layers, [](const Layer& one) { return one.earlier.has_value(); });
  if (reader.has_totals) return;
  const bool is_suspected = given.value_or(first.is_ecmwf);
  const bool looks = is_suspected || (!given && time.count > 6 && !first.is_snapshot);
  const TotalsEvidence evidence =
      looks ? evidence_in(reader, time, is_suspected) : TotalsEvidence(time.step, false);
  const SourceFile& file = source.files().front();
  reader.has_totals = evidence.decide(source, file, in_quotes(first.variable), !is_suspected);
  if (!reader.has_totals) {
    if (first.is_ecmwf && first.times.spans.empty())
      check_ecmwf_steps(time.step, time.start, source, file);
    return;
  }
  std::vector<Layer> known;
  std::vector<Seconds> starts;
  for (size_t i = 0; i < layers.size(); ++i) {
    Layer layer = layers[i];
    const bool follows = i > 0 && layers[i - 1].span.end == layer.span.start;
    // ERA5-Land starts again at midnight, and so do most forecasts.
    const bool restarts = evidence.restarts_at(layer.span.start) ||
                          (first.is_ecmwf && !follows && time_of_day(layer.span.start) == 0);
    if (!restarts && !follows) continue;
    if (!restarts) layer.earlier = layers[i - 1];
    known.push_back(layer);
    starts.push_back(layer.span.start);
  }
  if (known.empty())
    file.fail("has no two fields that follow one another, so its running total gives no step");
  layers = std::move(known);
  time = TimeAxis::from_starts(std::move(starts), time.step);
}

/// Sums to the input's `step`. A step that lacks a field is missing; one with none is left out.
std::shared_ptr<GridStack> summed_stack(const Grid& grid, const TimeAxis& fine, const Setting& key,
                                        const std::shared_ptr<LayerReader>& reader,
                                        Source& source) {
  const TimeAxis whole = summed_axis(fine, key, source);
  std::vector<Seconds> starts;
  for (int64_t i = 0; i < fine.count; ++i) {
    const int64_t step = floor_div(fine.start_of(i) - whole.start, whole.step);
    const bool is_new = starts.empty() || starts.back() != whole.start_of(step);
    if (step >= 0 && step < whole.count && is_new) starts.push_back(whole.start_of(step));
  }
  if (starts.empty()) key.fail("leaves no whole step of the record; choose a shorter one");
  const TimeAxis time = TimeAxis::from_starts(std::move(starts), whole.step);
  return std::make_shared<GridStack>(grid, time, [=](int64_t step) {
    const TimeAxis::Slice parts = fine.inside({time.start_of(step), time.end_of(step)});
    if (parts.count * fine.step != time.step) return std::vector<float>(grid.cells(), kMissing);
    StepAggregator aggregator(grid.cells(), parts.count);
    std::vector<float> sum;
    for (int64_t i = 0; i < parts.count; ++i) aggregator.add(reader->read(parts.first + i), sum);
    return sum;
  });
}

}  // namespace

RainStack open_rain_stack(Source& source, const Crs& fallback) {
  const auto reader = std::make_shared<LayerReader>();
  reader->files = source.files();
  const Setting* variable = source.use("variable");
  if (variable != nullptr) reader->variable = *variable;
  reader->calendar = given_calendar(source);
  if (const Setting* key = source.use("missing")) {
    for (const double code : key->numbers()) reader->missing.push_back(static_cast<float>(code));
  }
  Raster first;
  std::vector<RainUnit> units;
  bool is_timed = false;
  for (const SourceFile& file : source.files()) {
    const Raster raster = open_raster(file, variable, Quantity::rain, reader->calendar);
    if (units.empty()) first = raster;
    if (!raster.grid.matches(first.grid) || !is_same_crs(raster.crs, first.crs)) {
      file.fail(
          fmt::format("has {} ({}), but {} has {} ({}); the files of a stack must share one grid",
                      raster.grid.text(), raster.crs.name, source.files()[0].label,
                      first.grid.text(), first.crs.name));
    }
    units.push_back(unit_of(raster, file, source));
    source.note(fmt::format("format: {}, variable {}, unit: {}", raster.format,
                            in_quotes(raster.variable), units.back().text()));
    is_timed = add_layers(raster, units.size() - 1, source, reader->layers);
  }
  settle_crs(first, source, fallback);
  reader->open = first;
  reader->box = window_box(first, source);
  const Grid grid = first.grid_of(reader->box);
  if (static_cast<double>(grid.nx) * static_cast<double>(grid.ny) > kMostCells) {
    source.fail(
        fmt::format("has {}, more than the limit of {} a field; cut the study area out "
                    "with `window`",
                    grid.text(), count_text(kMostCells)));
  }
  TimeAxis time = arrange(reader->layers, first.times, is_timed,
                          units[0].is_rate() && units[0].per != kDay, source);
  for (const RainUnit& unit : units) {
    if (unit.is_rate() && time.step == 0) {
      source.fail(
          fmt::format("holds a rate ({}) but not the time for which it lasted; set "
                      "`interval`, as in `interval: 5min`",
                      unit.text()));
    }
    reader->to_mm.push_back(unit.to_mm(time.step));
  }
  take_rises(*reader, time, first, source);
  const Setting* step = source.use("step");
  const std::shared_ptr<GridStack> stack =
      step != nullptr ? summed_stack(grid, time, *step, reader, source)
                      : std::make_shared<GridStack>(
                            grid, time, [reader](int64_t index) { return reader->read(index); });
  if (first.kept_bytes) stack->reader_bytes = first.kept_bytes(reader->box);
  return {stack, first.crs, first.is_snapshot && units[0].is_rate() && time.count == 1};
}

}  // namespace ombros

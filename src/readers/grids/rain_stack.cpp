#include "readers/grids/rain_stack.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/tables.hpp"
#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/grids/layers.hpp"
#include "readers/grids/straightening.hpp"
#include "readers/source/intervals.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/source/running_totals.hpp"
#include "readers/source/words.hpp"
#include "statistics/aggregation.hpp"

namespace ombros {
namespace {

/// Models and packing leave small negative amounts; down to this they are dry.
constexpr float kMostNoiseMm = 0.05F;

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
  TimeAxis time = arrange_layers(reader->layers, first.times, is_timed,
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

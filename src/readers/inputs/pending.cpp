#include "readers/inputs/pending.hpp"

#include "readers/geo/polygons.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/elevation.hpp"
#include "readers/grids/rain_stack.hpp"
#include "readers/inputs/describe.hpp"
#include "readers/inputs/design_depths.hpp"
#include "readers/inputs/gauge_records.hpp"
#include "readers/inputs/motion.hpp"
#include "readers/inputs/plausibility.hpp"
#include "readers/tables/tables.hpp"

namespace ombros {

void read_data(Pending& one, const Crs& fallback) {
  Source& source = one.source;
  Input& input = *one.input;
  input.label = source.label();
  if (one.kind == InputKind::gauges_or_grids || one.kind == InputKind::coarse_rain) {
    one.kind = holds_grids(source.files().front()) && !source.has("cell") ? InputKind::rain_grids
                                                                          : InputKind::gauges;
  }
  switch (one.kind) {
    case InputKind::gauges_or_grids:
    case InputKind::coarse_rain:
    case InputKind::gauges:
      input.data = read_gauges(source);
      break;
    case InputKind::gauge_records:
      input.data = read_gauges_by_step(source);
      break;
    case InputKind::weather:
      input.data = read_weather(source);
      break;
    case InputKind::series:
      input.data = read_series(source);
      break;
    case InputKind::motion:
      input.data = read_motion(source);
      break;
    case InputKind::stations:
    case InputKind::station_totals:
      input.data = read_stations(source, one.kind == InputKind::station_totals);
      break;
    case InputKind::numbers:
      input.data = read_numbers(source);
      break;
    case InputKind::design_depths:
      input.data = read_design_depths(source);
      break;
    case InputKind::rain_grids: {
      RainStack opened = open_rain_stack(source, fallback);
      input.stack = std::move(opened.stack);
      one.crs = std::move(opened.crs);
      one.is_one_scan = opened.is_one_scan;
      break;
    }
    case InputKind::elevation:
      one.raster = open_elevation(source, fallback);
      one.crs = one.raster->crs;
      break;
    case InputKind::catchments: {
      Polygons polygons = read_polygons(source);
      const Setting* key = source.use("crs");
      one.crs = key != nullptr            ? crs_from_key(*key)
                : polygons.crs.is_empty() ? fallback
                                          : polygons.crs;
      input.data = std::move(polygons.catchments);
      break;
    }
  }
}

void examine(Pending& one) {
  one.source.refuse_unused_keys();
  if (one.kind == InputKind::gauges) {
    const auto& table = std::get<SeriesTable>(one.input->data);
    one.summaries = summarise(table);
    warn_of_faults(table, one.summaries, one.source);
  } else if (one.kind == InputKind::gauge_records) {
    examine_records(std::get<GaugeRecords>(one.input->data), one.source);
  } else if (one.kind == InputKind::station_totals) {
    warn_of_faults(std::get<Stations>(one.input->data), one.source);
  } else if (one.kind == InputKind::rain_grids) {
    one.stack_summary = summarise(*one.input->stack);
    warn_of_faults(one.input->stack->time(), one.stack_summary, one.source);
  }
}

Description description_of(Pending& one, const Crs& crs) {
  const auto& data = one.input->data;
  switch (one.kind) {
    case InputKind::gauges_or_grids:
    case InputKind::coarse_rain:
    case InputKind::gauges:
      return describe_gauges(std::get<SeriesTable>(data), one.summaries, one.source);
    case InputKind::gauge_records:
      return describe_records(std::get<GaugeRecords>(data), one.source);
    case InputKind::series:
    case InputKind::weather:
    case InputKind::motion:
      return describe_series(std::get<SeriesTable>(data), one.source);
    case InputKind::stations:
    case InputKind::station_totals:
      return describe_stations(std::get<Stations>(data), crs, one.source);
    case InputKind::numbers:
    case InputKind::design_depths:
      return describe_numbers(std::get<NumberTable>(data), one.source);
    case InputKind::rain_grids:
      return describe_stack(*one.input->stack, one.stack_summary, crs, one.is_one_scan, one.source);
    case InputKind::elevation:
      return describe_field(std::get<Field>(data), crs, one.source);
    case InputKind::catchments:
      return describe_catchments(std::get<Catchments>(data), crs, one.source);
  }
  return {};
}

}  // namespace ombros

#include "readers/inputs/lone_input.hpp"

#include <algorithm>
#include <map>

#include "readers/geo/polygons.hpp"
#include "readers/grids/elevation.hpp"
#include "readers/inputs/design_depths.hpp"
#include "readers/inputs/frame.hpp"
#include "readers/inputs/pending.hpp"
#include "readers/source/rain_unit.hpp"
#include "readers/tables/tables.hpp"

namespace ombros {
namespace {

InputKind guess_kind(Source& source) {
  const SourceFile& file = source.files().front();
  if (source.has("cell")) return InputKind::gauges;
  if (holds_grids(file)) {
    const Raster raster = open_raster(file, source.use("variable"), Quantity::any);
    const Setting* key = source.use("units");
    const std::string units = key != nullptr ? key->text() : raster.units;
    const bool is_rain =
        raster.quantity == Quantity::rain || raster.count > 1 || source.files().size() > 1 ||
        source.has("interval") ||
        (units != "m" && raster.quantity != Quantity::elevation && parse_rain_unit(units));
    return is_rain ? InputKind::rain_grids : InputKind::elevation;
  }
  if (holds_polygons(file)) return InputKind::catchments;
  switch (guess_table_kind(source)) {
    case TableKind::gauges:
      return InputKind::gauges;
    case TableKind::series:
      return InputKind::series;
    case TableKind::stations:
      return InputKind::stations;
    case TableKind::station_totals:
      return InputKind::station_totals;
    case TableKind::numbers:
      break;
  }
  return holds_design_depths(source) ? InputKind::design_depths : InputKind::numbers;
}

InputKind named_kind(const Setting& key) {
  const std::map<std::string, InputKind> kinds{
      {"gauges", InputKind::gauges},         {"weather", InputKind::weather},
      {"series", InputKind::series},         {"stations", InputKind::stations},
      {"totals", InputKind::station_totals}, {"numbers", InputKind::numbers},
      {"grids", InputKind::rain_grids},      {"elevation", InputKind::elevation},
      {"catchments", InputKind::catchments}};
  std::vector<std::string> names(kinds.size());
  std::ranges::transform(kinds, names.begin(), [](const auto& kind) { return kind.first; });
  return kinds.at(key.choice(names));
}

}  // namespace

LoneInput read_lone_input(const Setting& source, Warnings& warnings) {
  LoneInput lone;
  Pending one{"", {}, Source(source, {}, warnings), &lone.input};
  if (const Setting* key = one.source.use("kind")) {
    one.kind = named_kind(*key);
  } else {
    Warnings ignored;
    Source trial(source, {}, ignored);
    one.kind = guess_kind(trial);
  }
  read_data(one, {});
  if (one.raster) lone.input.data = read_elevation(*one.raster, one.source, one.crs, std::nullopt);
  if (auto* stations = std::get_if<Stations>(&lone.input.data))
    one.crs = locate_stations(*stations, one.source, one.crs).crs;
  examine(one);
  if (one.kind == InputKind::design_depths)
    lone.input.data = with_minutes(std::get<NumberTable>(lone.input.data));
  lone.kind = one.kind;
  lone.crs = one.crs;
  lone.description = description_of(one, one.crs);
  for (const SourceFile& file : one.source.files()) lone.files.push_back(file.path);
  return lone;
}

Description describe_input(const Setting& source, Warnings& warnings) {
  return read_lone_input(source, warnings).description;
}

}  // namespace ombros

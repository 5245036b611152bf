#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "convert/convert.hpp"
#include "core/grid_stack.hpp"
#include "export/nc_writer.hpp"
#include "readers/source/words.hpp"
#include "schema/groups.hpp"

namespace ombros {
namespace {

/// The starts of the steps, with their bounds. In doubles, since the classic layout has no int64.
Dimension add_bounded_time(Group& group, const TimeAxis& time) {
  const TimeEncoding encoding = TimeEncoding::of(time);
  std::vector<double> starts;
  std::vector<double> bounds;
  for (int64_t i = 0; i < time.count; ++i) {
    starts.push_back(static_cast<double>(encoding.encode(time.start_of(i))));
    bounds.insert(bounds.end(),
                  {starts.back(), static_cast<double>(encoding.encode(time.end_of(i)))});
  }
  Dimension dimension{"time", time.count};
  Attributes attributes = encoding.attributes(time.step);
  attributes["bounds"] = "time_bnds";
  group.add("time", {dimension}, std::move(starts)).attributes = std::move(attributes);
  group.add("time_bnds", {dimension, {"bounds", 2}}, std::move(bounds));
  return dimension;
}

Array rain_array(std::vector<Dimension> dimensions) {
  return {"precipitation",
          std::move(dimensions),
          std::vector<float>{},
          {{"units", "mm"},
           {"standard_name", "lwe_thickness_of_precipitation_amount"},
           {"cell_methods", "time: sum"}}};
}

/// Under a name that NetCDF allows and no other variable has; `column_name` then keeps its own.
void add_column(Group& group, const std::string& name, const Dimension& dimension, Values values,
                const std::string& units) {
  std::string allowed = name.substr(0, 200);
  std::ranges::replace_if(
      allowed, [](char c) { return !is_letter(c) && !is_digit(c); }, '_');
  if (allowed.empty() || !is_letter(allowed[0])) allowed.insert(0, "column_");
  while (group.find(allowed) != nullptr) allowed += '_';
  Array& array = group.add(allowed, {dimension}, std::move(values), units);
  if (allowed != name) array.attributes["column_name"] = name;
}

void add_series(Group& group, const SeriesTable& table) {
  const Dimension time = add_bounded_time(group, table.time);
  for (const Series& column : table.columns) {
    std::vector<std::string> words;
    for (size_t i = 0; i < column.values.size() && !column.labels.empty(); ++i)
      words.push_back(
          std::isnan(column.values[i]) ? "" : column.labels[static_cast<size_t>(column.values[i])]);
    add_column(group, column.name, time, words.empty() ? Values(column.values) : Values(words),
               column.units);
  }
}

void add_gauges(Group& group, const SeriesTable& table) {
  Stations stations;
  std::vector<float> values(table.time.count * table.columns.size());
  for (const Series& gauge : table.columns) {
    for (size_t i = 0; i < gauge.values.size(); ++i)
      values[i * table.columns.size() + stations.size()] = gauge.values[i];
    stations.push_back({gauge.name});
  }
  Array rain = rain_array({add_bounded_time(group, table.time), {"station", std::ssize(stations)}});
  rain.values = std::move(values);
  rain.attributes["coordinates"] = "station_id";
  add_stations(group, stations);
  group.attributes["featureType"] = "timeSeries";
  group.arrays.push_back(std::move(rain));
}

void add_station_table(Group& group, const Stations& stations, bool has_totals) {
  add_stations(group, stations);
  std::vector<double> totals(stations.size());
  std::ranges::transform(stations, totals.begin(), &Station::rain_mm);
  if (has_totals)
    group.add("rain_mm", {{"station", std::ssize(stations)}}, std::move(totals), "mm");
}

/// A variable without values on the grid, and on the steps if they have a length.
Array add_fields(Group& group, const Grid& grid, const TimeAxis& time) {
  std::vector<Dimension> dimensions{{"y", grid.ny}, {"x", grid.nx}};
  if (time.step > 0) dimensions.insert(dimensions.begin(), add_bounded_time(group, time));
  add_grid(group, grid);
  Array array = rain_array(std::move(dimensions));
  if (group.find("crs") != nullptr) array.attributes["grid_mapping"] = "crs";
  return array;
}

void write_stack(Group& group, const GridStack& stack, const std::filesystem::path& file) {
  const Grid& grid = stack.grid();
  const Array rain = add_fields(group, grid, stack.time());
  exports::NcWriter writer(file, 4 * grid.cells() * stack.time().count);
  writer.define(group);
  const int variable = writer.define(rain);
  for (int64_t step = 0; step < stack.time().count; ++step) {
    std::vector<int64_t> start{step, 0, 0};
    std::vector<int64_t> count{1, grid.ny, grid.nx};
    if (stack.time().step == 0) count.erase(count.begin());
    writer.write(variable, start, count, stack.field(step)->data());
  }
  writer.close();
}

}  // namespace

void write_input_as_netcdf(const LoneInput& lone, const std::filesystem::path& file) {
  Group group{
      .attributes = {{"Conventions", "CF-1.8"}, {"source", "ombros convert " + lone.input.label}}};
  if (!lone.crs.is_empty()) {
    Attributes& mapping = group.add("crs", {}, std::vector<int32_t>{0}).attributes;
    mapping = lone.crs.cf;
    mapping["long_name"] = lone.crs.name;
  }
  if (lone.input.stack) return write_stack(group, *lone.input.stack, file);
  const auto& data = lone.input.data;
  if (const auto* table = std::get_if<SeriesTable>(&data)) {
    lone.kind == InputKind::gauges ? add_gauges(group, *table) : add_series(group, *table);
  } else if (const auto* stations = std::get_if<Stations>(&data)) {
    add_station_table(group, *stations, lone.kind == InputKind::station_totals);
  } else if (const auto* field = std::get_if<Field>(&data)) {
    Array heights = add_fields(group, field->grid, {});
    heights.attributes.erase("cell_methods");
    heights.attributes["units"] = "m";
    heights.attributes["standard_name"] = "surface_altitude";
    group.arrays.push_back({"elevation", heights.dimensions, field->values, heights.attributes});
  } else {
    for (const auto& [name, values] : std::get<NumberTable>(data))
      add_column(group, name, {"row", std::ssize(values)}, values, "");
  }
  int64_t most_values = 0;
  for (const Array& array : group.arrays)
    most_values = std::max(most_values, element_count(array.dimensions));
  exports::NcWriter writer(file, 8 * most_values);
  writer.define(group);
  writer.close();
}

}  // namespace ombros

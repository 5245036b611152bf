#include "schema/groups.hpp"

#include <algorithm>
#include <array>

#include "core/errors.hpp"

namespace ombros {
namespace {

struct TimeUnit {
  const char* name;
  Seconds length;
};
constexpr std::array<TimeUnit, 4> kTimeUnits{
    {{"days", kDay}, {"hours", kHour}, {"minutes", kMinute}, {"seconds", 1}}};

struct StationColumn {
  const char* name;
  double Station::*member;
  const char* units;
  const char* standard_name;
};
constexpr std::array<StationColumn, 5> kStationColumns{{
    {"x", &Station::x, "m", "projection_x_coordinate"},
    {"y", &Station::y, "m", "projection_y_coordinate"},
    {"elevation", &Station::elevation_m, "m", "surface_altitude"},
    {"lon", &Station::lon_deg, "degrees_east", "longitude"},
    {"lat", &Station::lat_deg, "degrees_north", "latitude"},
}};

std::string column_name(const std::string& dimension, const StationColumn& column) {
  return dimension == "station" ? column.name : dimension + "_" + column.name;
}

Seconds instant_attribute(const Group& group, const std::string& name) {
  return parse_iso(std::get<std::string>(group.attributes.at(name))).value().instant;
}

}  // namespace

TimeEncoding TimeEncoding::of(const TimeAxis& time) {
  const Seconds midnight = floor_div(time.start, kDay) * kDay;
  for (const TimeUnit& unit : kTimeUnits) {
    const auto is_whole = [&](Seconds instant) { return instant % unit.length == 0; };
    if (is_whole(time.step) && is_whole(time.start) && std::ranges::all_of(time.starts, is_whole)) {
      return {midnight, unit.length};
    }
  }
  return {midnight, 1};
}

TimeEncoding TimeEncoding::parse(const std::string& units) {
  for (const TimeUnit& unit : kTimeUnits) {
    const std::string opening = std::string(unit.name) + " since ";
    if (!units.starts_with(opening)) continue;
    if (const auto stamp = parse_iso(units.substr(opening.size()))) {
      return {stamp->instant, unit.length};
    }
  }
  throw InputError("the store's time is in '" + units + "', which ombros did not write");
}

Attributes TimeEncoding::attributes(Seconds step) const {
  const std::string name = std::ranges::find(kTimeUnits, unit, &TimeUnit::length)->name;
  return {{"standard_name", "time"},
          {"long_name", "start of the interval, UTC"},
          {"axis", "T"},
          {"calendar", "proleptic_gregorian"},
          {"units", name + " since " + date_text(reference) + " 00:00:00"},
          {"step_seconds", step}};
}

void add_time(Group& group, const TimeAxis& time, const std::string& name) {
  const TimeEncoding encoding = TimeEncoding::of(time);
  std::vector<int64_t> counts(time.count);
  for (int64_t i = 0; i < time.count; ++i) counts[i] = encoding.encode(time.start_of(i));
  group.add(name, {{name, time.count}}, std::move(counts)).attributes =
      encoding.attributes(time.step);
}

TimeAxis read_time(const Group& group, const std::string& name) {
  const Array& array = group.at(name);
  const auto encoding = TimeEncoding::parse(std::get<std::string>(array.attributes.at("units")));
  std::vector<Seconds> starts = array.as<int64_t>();
  for (Seconds& start : starts) start = encoding.decode(start);
  return TimeAxis::from_starts(std::move(starts),
                               std::get<int64_t>(array.attributes.at("step_seconds")));
}

void add_stations(Group& group, const Stations& stations, const std::string& name) {
  const Dimension dimension{name, std::ssize(stations)};
  std::vector<std::string> ids;
  for (const Station& station : stations) ids.push_back(station.id);
  group.add(name + "_id", {dimension}, std::move(ids), "", "name").attributes["cf_role"] =
      "timeseries_id";
  for (const StationColumn& column : kStationColumns) {
    std::vector<double> values;
    for (const Station& station : stations) values.push_back(station.*column.member);
    if (std::ranges::all_of(values, [](double value) { return std::isnan(value); })) continue;
    group.add(column_name(name, column), {dimension}, std::move(values), column.units)
        .attributes["standard_name"] = column.standard_name;
  }
}

Stations read_stations(const Group& group, const std::string& name) {
  Stations stations;
  for (const std::string& id : group.at(name + "_id").as<std::string>()) stations.push_back({id});
  for (const StationColumn& column : kStationColumns) {
    const Array* array = group.find(column_name(name, column));
    for (size_t i = 0; array != nullptr && i < stations.size(); ++i) {
      stations[i].*column.member = array->as<double>()[i];
    }
  }
  return stations;
}

void restate_stations_in_degrees(Group& group) {
  for (Array& array : group.arrays) {
    if (array.name != "x" && array.name != "y") continue;
    const StationColumn& meaning = kStationColumns[array.name == "x" ? 3 : 4];
    array.attributes = {{"units", meaning.units}, {"standard_name", meaning.standard_name}};
  }
}

void add_grid(Group& group, const Grid& grid) {
  const auto add_axis = [&](const StationColumn& meaning, const std::string& name, double first,
                            double spacing, int64_t count) {
    std::vector<double> centres(count);
    for (int64_t i = 0; i < count; ++i) centres[i] = first + static_cast<double>(i) * spacing;
    group.add(name, {{name, count}}, std::move(centres)).attributes = {
        {"standard_name", meaning.standard_name},
        {"units", meaning.units},
        {"axis", name == "x" ? "X" : "Y"},
        {"cell_size", spacing}};
  };
  add_axis(kStationColumns[grid.in_degrees ? 4 : 1], "y", grid.y0, grid.dy, grid.ny);
  add_axis(kStationColumns[grid.in_degrees ? 3 : 0], "x", grid.x0, grid.dx, grid.nx);
}

Grid read_grid(const Group& group) {
  const Array& x = group.at("x");
  const Array& y = group.at("y");
  return {x.as<double>().at(0),
          y.as<double>().at(0),
          std::get<double>(x.attributes.at("cell_size")),
          std::get<double>(y.attributes.at("cell_size")),
          x.dimensions[0].size,
          y.dimensions[0].size,
          std::get<std::string>(x.attributes.at("units")) != "m"};
}

void add_gauges(Group& group, const ObservedGauges& gauges, const std::string& prefix) {
  const Dimension time{prefix + "time", gauges.rain.time.count};
  const Dimension station{prefix + "station", std::ssize(gauges.rain.columns)};
  Stations stations;
  std::vector<int8_t> withheld;
  std::vector<float> depths_mm(time.size * station.size);
  for (int64_t s = 0; s < station.size; ++s) {
    const Series& column = gauges.rain.columns[s];
    const Station* located = find_station(gauges.stations, column.name);
    stations.push_back(located != nullptr ? *located : Station{column.name});
    withheld.push_back(std::ranges::count(gauges.withheld, column.name) > 0 ? 1 : 0);
    for (int64_t t = 0; t < time.size; ++t) depths_mm[t * station.size + s] = column.values[t];
  }
  add_time(group, gauges.rain.time, time.name);
  add_stations(group, stations, station.name);
  group.add(prefix + "precipitation", {time, station}, std::move(depths_mm), "mm",
            "observed rainfall per step");
  group.add(prefix + "withheld", {station}, std::move(withheld), "",
            "1 where the gauge was kept out of the fit and the conditioning");
  group.attributes[prefix + "training_start"] = time_text(gauges.training.start);
  group.attributes[prefix + "training_end"] = time_text(gauges.training.end);
}

ObservedGauges read_gauges(const Group& group, const std::string& prefix) {
  ObservedGauges gauges{{read_time(group, prefix + "time")},
                        read_stations(group, prefix + "station"),
                        {},
                        {instant_attribute(group, prefix + "training_start"),
                         instant_attribute(group, prefix + "training_end")}};
  const std::vector<float>& depths_mm = group.at(prefix + "precipitation").as<float>();
  const std::vector<int8_t>& withheld = group.at(prefix + "withheld").as<int8_t>();
  const size_t count = gauges.stations.size();
  for (size_t s = 0; s < count; ++s) {
    Series column{gauges.stations[s].id, std::vector<float>(gauges.rain.time.count)};
    for (size_t t = 0; t < column.values.size(); ++t) column.values[t] = depths_mm[t * count + s];
    if (withheld[s] != 0) gauges.withheld.push_back(column.name);
    gauges.rain.columns.push_back(std::move(column));
  }
  return gauges;
}

}  // namespace ombros

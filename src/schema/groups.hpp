#pragma once

// The shared layout of times, stations, grids and gauge records inside a store's groups, both
// ways, so that every method writes them alike and the report reads them in one way.

#include "core/dataset.hpp"
#include "core/grid.hpp"
#include "core/tables.hpp"

namespace ombros {

/// How instants are stored: whole counts of the coarsest unit that fits, from a reference.
struct TimeEncoding {
  Seconds reference = 0;
  Seconds unit = kDay;

  [[nodiscard]] static TimeEncoding of(const TimeAxis& time);
  /// From a `units` attribute that `attributes` wrote.
  [[nodiscard]] static TimeEncoding parse(const std::string& units);
  [[nodiscard]] int64_t encode(Seconds instant) const { return (instant - reference) / unit; }
  [[nodiscard]] Seconds decode(int64_t count) const { return reference + count * unit; }
  /// CF's attributes for a time coordinate, with `step_seconds`.
  [[nodiscard]] Attributes attributes(Seconds step) const;
};

/// The coordinate `name(name)`, holding the start of each interval.
void add_time(Group& group, const TimeAxis& time, const std::string& name = "time");
[[nodiscard]] TimeAxis read_time(const Group& group, const std::string& name = "time");

/// `NAME_id(NAME)`, and those of x, y, elevation, lon and lat that some station has. They carry
/// the prefix `NAME_` too, unless the name is "station".
void add_stations(Group& group, const Stations& stations, const std::string& name = "station");
[[nodiscard]] Stations read_stations(const Group& group, const std::string& name = "station");
/// For stations on a grid in degrees, whose x and y are longitude and latitude.
void restate_stations_in_degrees(Group& group);

/// The coordinates `y(y)` and `x(x)`.
void add_grid(Group& group, const Grid& grid);
[[nodiscard]] Grid read_grid(const Group& group);

/// A gauge record as the `observed` group holds it.
struct ObservedGauges {
  SeriesTable rain;
  Stations stations;                  ///< matched to the columns by name; may be empty
  std::vector<std::string> withheld;  ///< the gauges that the fit did not see
  Span training;
};

/// `precipitation(time, station)`, `withheld(station)`, the time, the stations, and the
/// attributes `training_start` and `training_end`. With a prefix such as "hourly_" on every name
/// a second record can share the group.
void add_gauges(Group& group, const ObservedGauges& gauges, const std::string& prefix = "");
[[nodiscard]] ObservedGauges read_gauges(const Group& group, const std::string& prefix = "");

}  // namespace ombros

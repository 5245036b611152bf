#pragma once

#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros {

inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
inline constexpr float kMissing = std::numeric_limits<float>::quiet_NaN();

/// One column of a table in time; NaN where missing.
struct Series {
  std::string name;
  std::vector<float> values;
  std::vector<std::string> labels;  ///< of a column of words, whose values count 0, 1, ...
  std::string units;                ///< of weather, where the file or the name gives them
  void serialize(auto& archive) { archive(name, values, labels, units); }
};

/// Series on one consecutive time axis: gauges in mm per step, or weather in its own units.
struct SeriesTable {
  TimeAxis time;
  std::vector<Series> columns;

  [[nodiscard]] const Series* find(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> names() const;
  /// The table on another consecutive axis whose intervals line up with its own: cut where that
  /// is shorter, NaN where it reaches further.
  [[nodiscard]] SeriesTable on(const TimeAxis& axis) const;
  /// The steps that lie wholly inside a span.
  [[nodiscard]] SeriesTable inside(const Span& span) const {
    return on(time.cut(time.inside(span)));
  }

  void serialize(auto& archive) { archive(time, columns); }
};

/// A gauge or a target. What is not known is NaN.
struct Station {
  std::string id;
  double x = kUnknown;  ///< in the experiment's projection: metres, unless its grid is in degrees
  double y = kUnknown;
  double elevation_m = kUnknown;
  double lon_deg = kUnknown;
  double lat_deg = kUnknown;
  double rain_mm = kUnknown;  ///< only in a table of one accumulation
  void serialize(auto& archive) { archive(id, x, y, elevation_m, lon_deg, lat_deg, rain_mm); }
};
using Stations = std::vector<Station>;

[[nodiscard]] const Station* find_station(const Stations& stations, std::string_view id);

/// Equally long columns of numbers by lower-case name; NaN where empty.
using NumberTable = std::map<std::string, std::vector<double>>;

}  // namespace ombros

#pragma once

// The ombros library: `run` takes any method over plain values, in this process and in memory,
// without MPI or files. The values are those that the `ombros` command would store.
//
// Wrong input throws std::invalid_argument with a message that names the cause. Times are seconds
// since 1970-01-01 00:00 UTC, rain is in mm per step, and NaN marks what is missing or unknown.
// Later versions add members only at the ends of these structs.

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace ombros::api {

/// Named series on equal steps: gauges, or weather.
struct Table {
  std::int64_t start_s = 0;  ///< the start of the first step
  std::int64_t step_s = 86400;
  std::vector<std::string> names;
  std::vector<std::vector<float>> columns;  ///< one for each name, equally long
};

struct Station {
  std::string id;
  double x_m = std::numeric_limits<double>::quiet_NaN();
  double y_m = std::numeric_limits<double>::quiet_NaN();
  double elevation_m = std::numeric_limits<double>::quiet_NaN();
};

/// Cell (row, column) has the index row * nx + column, and x and y rise with them.
struct Grid {
  double x0_m = 0;  ///< the first cell's centre
  double y0_m = 0;
  double dx_m = 0;
  double dy_m = 0;
  std::int64_t nx = 0;
  std::int64_t ny = 0;
};

struct Relief {
  Grid grid;
  std::vector<float> elevation_m;
};

struct RainFields {
  Grid grid;
  std::vector<std::int64_t> starts_s;  ///< of each field, rising
  std::int64_t step_s = 86400;
  std::vector<float> rain_mm;  ///< (time, y, x)
};

struct Settings {
  /// Keys of an experiment file: seed, realizations, first_realization, training, period, step,
  /// withhold, refits, parameters and options. For example "realizations: 100\noptions: {preset:
  /// paper}".
  std::string yaml;
  int threads = 1;  ///< the values do not depend on it
};

/// Gauges with one accumulation each.
struct StationTotals {
  std::vector<Station> stations;
  std::vector<float> rain_mm;
};

struct Point {
  double x_m = 0;
  double y_m = 0;
};

struct Catchment {
  std::string id;
  std::vector<std::vector<Point>> outlines;  ///< in either direction, closed or not
  std::vector<std::vector<Point>> holes;
};

/// Equally long columns by name: change factors, or design depths with `duration` in seconds.
using Numbers = std::map<std::string, std::vector<double>>;

/// A word that stands in place of a file, such as "record" for a scenario.
struct Keyword {
  std::string word;
};

using Attribute = std::variant<std::string, std::int64_t, double, std::vector<double>>;
using Attributes = std::map<std::string, Attribute>;

/// A variable of a store, last dimension fastest.
struct Array {
  std::vector<std::string> dimensions;
  std::vector<std::int64_t> shape;
  std::variant<std::vector<float>, std::vector<double>, std::vector<std::int8_t>,
               std::vector<std::int32_t>, std::vector<std::int64_t>, std::vector<std::string>>
      values;
  Attributes attributes;  ///< such as units and long_name

  /// Throws std::bad_variant_access for another type.
  template <typename T>
  [[nodiscard]] const std::vector<T>& as() const {
    return std::get<std::vector<T>>(values);
  }
};

/// What a store holds, as docs/store.md lays it out.
struct Dataset {
  std::string method;
  /// By path: "precipitation", "time", "station_id", "weather/tmax", "model/tail_shape".
  std::map<std::string, Array> arrays;
  std::map<std::string, Attributes> attributes;  ///< of each group; "" is the root
  std::vector<std::string> warnings;
};

/// What stands in place of a file. Several tables are records of different steps. A dataset is the
/// `rain` of a later link, or a `model`. It is not copied, and must live until `run` returns.
using Input =
    std::variant<Table, std::vector<Table>, std::vector<Station>, StationTotals, Numbers, Relief,
                 RainFields, std::vector<Catchment>, Keyword, Grid, const Dataset*>;
/// By the keys under `inputs` of an experiment file, and by `grid` and `model`.
using Inputs = std::map<std::string, Input>;

/// The names of the methods.
[[nodiscard]] std::vector<std::string> methods();

/// Fits and simulates. Columns of weather have the names and units of the store.
[[nodiscard]] Dataset run(const std::string& method, const Inputs& inputs,
                          const Settings& settings = {});

// The rest is a shorter way to five of the methods, with the numbers alone as the result.

struct Ensemble {
  std::vector<std::int64_t> starts_s;  ///< of each step
  std::int64_t step_s = 0;
  std::int64_t members = 0;
  std::vector<Station> stations;  ///< the places, unless there is a grid
  std::optional<Grid> grid;
  std::vector<float> rain_mm;  ///< (time, member, place)
  /// The other numbers of a store, by their path in it: "source_day", "model/tail_shape".
  std::map<std::string, std::vector<double>> variables;
  std::vector<std::string> warnings;
};

// The members of these are the `inputs` of each method, and `grid` is that key.

struct DsSeriesInputs {
  Table rain;
  std::optional<Table> known;
  std::optional<Table> covariates;
};

struct DsFieldsInputs {
  RainFields rain;
  std::optional<Relief> elevation;  ///< on the grid of the rain
  std::optional<Table> weather;
  std::optional<Table> scenario;
  std::optional<RainFields> known;
};

struct NeymanScottInputs {
  std::optional<Table> rain;
  std::vector<Station> stations;
  std::optional<Table> hourly;
  std::optional<Relief> elevation;
  std::vector<Station> targets;
  std::optional<Grid> grid;
};

struct MetaGaussianInputs {
  std::optional<Table> rain;
  std::vector<Station> stations;
  std::vector<Station> targets;
  std::optional<Grid> grid;
};

struct PhaseAnnealingInputs {
  RainFields radar;
  Table rain;  ///< on the steps of the radar
  std::vector<Station> stations;
};

[[nodiscard]] Ensemble ds_series(const DsSeriesInputs& inputs, const Settings& settings = {});
[[nodiscard]] Ensemble ds_fields(const DsFieldsInputs& inputs, const Settings& settings = {});
[[nodiscard]] Ensemble neyman_scott(const NeymanScottInputs& inputs, const Settings& settings = {});
[[nodiscard]] Ensemble meta_gaussian(const MetaGaussianInputs& inputs,
                                     const Settings& settings = {});
[[nodiscard]] Ensemble phase_annealing(const PhaseAnnealingInputs& inputs,
                                       const Settings& settings = {});

}  // namespace ombros::api

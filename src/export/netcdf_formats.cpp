#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "export/cf_frame.hpp"
#include "export/formats.hpp"
#include "export/nc_writer.hpp"
#include "schema/groups.hpp"

namespace ombros::exports {
namespace {

/// How one reader wants its NetCDF.
struct Dialect {
  std::string rain_name = "precipitation";  ///< empty for a file of weather alone
  std::string units = "mm";                 ///< of rain and evaporation
  Seconds rate_per = 0;                     ///< 0 for depths per step
  std::vector<WeatherColumn> weather;
  bool spreads_weather = true;  ///< over all places, even where it is the same in each
  bool stamps_end = false;
  int64_t dry_steps_after = 0;
  GridLayout layout;
  bool lon_lat = true;
  std::optional<TimeEncoding> encoding;  ///< else the coarsest that fits
};

/// Ends the file's definitions.
void write_times(NcWriter& file, const Periods& periods, const Dialect& dialect) {
  const TimeEncoding encoding = dialect.encoding.value_or(TimeEncoding::of(periods.time));
  Attributes attributes = encoding.attributes(periods.time.step);
  attributes.erase("step_seconds");
  attributes["bounds"] = "time_bnds";
  if (dialect.stamps_end) attributes["long_name"] = "end of the interval, UTC";
  const Dimension time{"time", periods.count()};
  const int stamps_id = file.define({"time", {time}, std::vector<double>{}, attributes});
  const int bounds_id = file.define({"time_bnds", {time, {"bnds", 2}}, std::vector<double>{}});
  const int64_t piece = Ensemble::steps_in_piece(4);
  for (int64_t first = 0; first < time.size; first += piece) {
    const int64_t count = std::min(piece, time.size - first);
    std::vector<double> stamps(count);
    std::vector<double> bounds(2 * count);
    for (int64_t i = 0; i < count; ++i) {
      bounds[2 * i] = static_cast<double>(encoding.encode(periods.start_of(first + i)));
      bounds[2 * i + 1] = static_cast<double>(encoding.encode(periods.end_of(first + i)));
      stamps[i] = bounds[2 * i + (dialect.stamps_end ? 1 : 0)];
    }
    file.write(stamps_id, {first}, {count}, stamps.data());
    file.write(bounds_id, {first, 0}, {count, 2}, bounds.data());
  }
}

Attributes rain_attributes(const Dialect& dialect) {
  const bool is_rate = dialect.rate_per > 0;
  return {{"standard_name",
           is_rate ? "lwe_precipitation_rate" : "lwe_thickness_of_precipitation_amount"},
          {"long_name", is_rate ? "simulated rainfall rate" : "simulated rainfall per step"},
          {"units", dialect.units},
          {"cell_methods", is_rate ? "time: mean" : "time: sum"}};
}

Attributes weather_attributes(const WeatherColumn& column, const Dialect& dialect) {
  const bool is_rate = column.name == kPet && dialect.rate_per > 0;
  Variable variable{.dimensions = {"time"},
                    .attributes = {{"long_name", "simulated " + column.name}},
                    .units = is_rate ? dialect.units : column.units,
                    .rule = is_rate ? Aggregation::mean : column.rule};
  if (column.name == kTemperature) variable.attributes["standard_name"] = "air_temperature";
  return variable.all_attributes();
}

/// One file of a cut, written step after step.
class DialectFile {
 public:
  DialectFile(const Job& job, const Dialect& dialect, const std::string& name)
      : job_(job),
        dialect_(dialect),
        places_(job.cut.map().count()),
        time_{"time", job.cut.periods().count() + dialect.dry_steps_after},
        file_(job.folder.draft(name), time_.size * std::max<int64_t>(16, 4 * places_)),
        frame_(job.cut, dialect.layout, dialect.lon_lat) {
    file_.define(frame_.group());
    if (!dialect.rain_name.empty()) {
      rain_ = define(frame_.variable(dialect.rain_name, {time_}, rain_attributes(dialect)));
    }
    define_weather();
    Periods periods = job.cut.periods();
    periods.time.count = time_.size;
    write_times(file_, periods, dialect);
  }

  void write() {
    const int64_t count = job_.cut.periods().count();
    if (rain_) {
      job_.cut.stream([&](int64_t first, std::span<const float> depths_mm) {
        put(*rain_, first, in_units({depths_mm.begin(), depths_mm.end()}));
      });
      put(*rain_, count, std::vector<float>(dialect_.dry_steps_after * places_));
    }
    const int64_t piece = Ensemble::steps_in_piece(places_);
    for (size_t i = 0; i < weather_.size(); ++i) {
      const WeatherColumn& column = dialect_.weather[i];
      for (int64_t first = 0; first < count; first += piece) {
        std::vector<float> values = job_.read(column, first, std::min(piece, count - first));
        if (column.name == kPet) values = in_units(std::move(values));
        if (weather_[i].shape.size() > 1) values = job_.weather->at_places(column, values);
        put(weather_[i], first, std::move(values));
      }
    }
    file_.close();
  }

 private:
  struct Defined {
    int id;
    std::vector<int64_t> shape;
  };

  Defined define(const Array& array) {
    Defined defined{file_.define(array)};
    for (const Dimension& dimension : array.dimensions) defined.shape.push_back(dimension.size);
    return defined;
  }

  void define_weather() {
    std::set<std::string> taken{dialect_.rain_name, "time", "time_bnds", "bnds", "station"};
    for (const Array& array : frame_.group().arrays) taken.insert(array.name);
    for (const WeatherColumn& column : dialect_.weather) {
      std::string name = column.name;
      while (!taken.insert(name).second) name += "_weather";
      const Attributes attributes = weather_attributes(column, dialect_);
      weather_.push_back(define(dialect_.spreads_weather || job_.weather->follows_elevation(column)
                                    ? frame_.variable(name, {time_}, attributes)
                                    : Array{name, {time_}, std::vector<float>{}, attributes}));
    }
  }

  [[nodiscard]] std::vector<float> in_units(std::vector<float> depths_mm) const {
    if (dialect_.rate_per == 0) return depths_mm;
    const double factor =
        static_cast<double>(dialect_.rate_per) / static_cast<double>(job_.cut.periods().time.step);
    for (float& depth : depths_mm) depth = static_cast<float>(depth * factor);
    return depths_mm;
  }

  void put(const Defined& variable, int64_t first, std::vector<float> values) {
    if (values.empty()) return;
    const bool has_places = variable.shape.size() > 1;
    std::vector<int64_t> start(variable.shape.size());
    std::vector<int64_t> count = variable.shape;
    start[0] = first;
    count[0] = std::ssize(values) / (has_places ? places_ : 1);
    if (has_places) frame_.orient(values, count[1]);
    file_.write(variable.id, start, count, values.data());
  }

  const Job& job_;
  const Dialect& dialect_;
  int64_t places_;
  Dimension time_;
  NcWriter file_;
  CfFrame frame_;
  std::optional<Defined> rain_;
  std::vector<Defined> weather_;
};

Written write_dialect(const Job& job, const Dialect& dialect, const std::string& suffix = "") {
  const std::string name = job.cut.stem() + suffix + ".nc";
  DialectFile(job, dialect, name).write();
  return {name, dialect.units, dialect.stamps_end ? "end" : "start"};
}

/// Temperature and evaporation, as far as the store has them.
std::vector<WeatherColumn> forcing_weather(const Job& job, const std::string& model) {
  std::vector<WeatherColumn> columns;
  for (const char* name : {kTemperature, kPet}) {
    if (const WeatherColumn* column = job.weather->find(name)) {
      columns.push_back(*column);
    } else if (!job.weather->columns().empty()) {
      job.warnings.add(fmt::format(
          "{} also needs {}, which the store's weather lacks; add it to `inputs.weather`", model,
          name));
    }
  }
  return columns;
}

void warn_of_unchecked_cells(const Job& job, const std::string& model, const std::string& grid) {
  if (job.request.like) return;
  job.warnings.add(fmt::format(
      "{} takes cells by their position and never compares coordinates, so unless the store's "
      "grid is exactly the model's it will run on rain from the wrong places; add --like with {}",
      model, grid));
}

/// LISFLOOD holds dates as nanoseconds from 1970 in 64 bits, and looks one step past the last.
void demand_lisflood_dates(const Job& job) {
  const Span known{start_of({1677, 9, 22}), start_of({2262, 4, 11})};
  const TimeAxis& time = job.cut.periods().time;
  const Span needed{time.start, time.span().end + time.step};
  if (known.contains(needed)) return;
  const Date first = date_of(time.start);
  const bool fits = needed.years() < 580;
  throw InputError(fmt::format(
      "LISFLOOD's dates run from 1678 to April 2262, but {} covers {}; {}give each file another "
      "first date, as in --start 1680-{:02}-{:02}",
      job.cut.stem(), span_text(time.span()),
      fits ? "" : "choose at most 579 years with --from and --to, and ", first.month, first.day));
}

}  // namespace

std::vector<Written> write_netcdf(const Job& job) {
  return {write_dialect(job, {.weather = job.weather->columns(),
                              .spreads_weather = false,
                              .layout = job.cut.map().layout})};
}

// wflow starts one step before the first stamp, so every field is simulated.
std::vector<Written> write_wflow(const Job& job) {
  warn_of_unchecked_cells(job, "wflow", "its static maps (path_static in the TOML file)");
  return {write_dialect(job, {.weather = forcing_weather(job, "wflow"),
                              .stamps_end = true,
                              .layout = job.cut.map().layout})};
}

// LISFLOOD takes one variable from a file.
std::vector<Written> write_lisflood(const Job& job) {
  demand_lisflood_dates(job);
  demand_minutes_and_short_years(job, "LISFLOOD");
  warn_of_unchecked_cells(job, "LISFLOOD", "the file that its settings name as netCDFtemplate");
  Dialect dialect{.units = "mm/day",
                  .rate_per = kDay,
                  .stamps_end = true,
                  .layout = {.y_falls = true, .unit_m = job.cut.map().layout.unit_m}};
  Written rain = write_dialect(job, dialect);
  dialect.rain_name.clear();
  for (const WeatherColumn& column : forcing_weather(job, "LISFLOOD")) {
    dialect.weather = {column};
    rain.companions.emplace_back(column.name + kFileSuffix,
                                 write_dialect(job, dialect, "-" + column.name).name);
  }
  return {rain};
}

// SFINCS holds each field until the next stamp, and the last one for ever: that one is dry.
std::vector<Written> write_sfincs_grids(const Job& job) {
  demand_minutes_and_short_years(job, "SFINCS");
  const TimeAxis& time = job.cut.periods().time;
  const Seconds midnight = floor_div(time.start, kDay) * kDay;
  if ((time.span().end - midnight) / kMinute > int64_t{1} << 24U) {
    throw InputError(
        "SFINCS counts minutes in single precision, which holds 31 years; cut out storms with "
        "--events, or with --from and --to");
  }
  const Grid& grid = *job.cut.map().grid();
  if (std::min(grid.nx, grid.ny) < 3) {
    throw InputError(
        "SFINCS gives no rain at the rim of a grid, and this one is all rim; give a finer one "
        "with --like, or export a series with --catchments");
  }
  if (job.request.like) {
    job.warnings.add(
        "SFINCS gives no rain in the first and last row of a grid, so the grid of --like must "
        "reach two cells beyond the model's active ones");
  }
  Written file = write_dialect(job, {.rain_name = "Precipitation",
                                     .units = "mm/h",
                                     .rate_per = kHour,
                                     .dry_steps_after = 1,
                                     .layout = {.unit_m = job.cut.map().layout.unit_m},
                                     .lon_lat = false,
                                     .encoding = TimeEncoding{midnight, kMinute}});
  add_sfincs_settings(job, "netamprfile", file);
  return {file};
}

}  // namespace ombros::exports

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "export/cf_frame.hpp"
#include "export/formats.hpp"
#include "export/nc_writer.hpp"
#include "schema/groups.hpp"

namespace ombros::exports {
namespace {

/// How one reader wants its NetCDF.
struct Dialect {
  std::string variable = "precipitation";
  std::string units = "mm";
  Seconds rate_per = 0;  ///< 0 for depths per step
  bool stamps_end = false;
  int64_t dry_steps_before = 0;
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

std::vector<Written> write_dialect(const Job& job, const Dialect& dialect) {
  Periods periods = job.cut.periods();
  periods.time.start -= dialect.dry_steps_before * periods.time.step;
  periods.time.count += dialect.dry_steps_before + dialect.dry_steps_after;
  const int64_t places = job.cut.map().count();
  const std::string name = job.cut.stem() + ".nc";
  NcWriter file(job.folder.draft(name), periods.count() * std::max<int64_t>(16, 4 * places));
  const CfFrame frame(job.cut, dialect.layout, dialect.lon_lat);
  file.define(frame.group());
  const Array rain =
      frame.variable(dialect.variable, {{"time", periods.count()}}, rain_attributes(dialect));
  const int rain_id = file.define(rain);
  write_times(file, periods, dialect);

  std::vector<int64_t> start(rain.dimensions.size(), 0);
  std::vector<int64_t> count(start.size());
  std::ranges::transform(rain.dimensions, count.begin(), &Dimension::size);
  const auto append = [&](const std::vector<float>& values) {
    count[0] = std::ssize(values) / places;
    if (count[0] > 0) file.write(rain_id, start, count, values.data());
    start[0] += count[0];
  };
  const double factor = dialect.rate_per == 0 ? 1
                                              : static_cast<double>(dialect.rate_per) /
                                                    static_cast<double>(periods.time.step);
  append(std::vector<float>(dialect.dry_steps_before * places));
  std::vector<float> values;
  job.cut.stream([&](int64_t /*first*/, std::span<const float> depths_mm) {
    values.resize(depths_mm.size());
    std::ranges::transform(depths_mm, values.begin(),
                           [=](float depth_mm) { return static_cast<float>(depth_mm * factor); });
    frame.orient(values, count[1]);
    append(values);
  });
  append(std::vector<float>(dialect.dry_steps_after * places));
  file.close();
  return {{name, dialect.units, dialect.stamps_end ? "end" : "start"}};
}

}  // namespace

std::vector<Written> write_netcdf(const Job& job) {
  return write_dialect(job, {.layout = job.cut.map().layout});
}

// wflow takes the first stamp for its initial state, and uses the rain from the second on.
std::vector<Written> write_wflow(const Job& job) {
  return write_dialect(job,
                       {.stamps_end = true, .dry_steps_before = 1, .layout = job.cut.map().layout});
}

std::vector<Written> write_lisflood(const Job& job) {
  demand_minutes_and_short_years(job, "LISFLOOD");
  return write_dialect(job, {.units = "mm/day",
                             .rate_per = kDay,
                             .stamps_end = true,
                             .layout = {.y_falls = true, .unit_m = job.cut.map().layout.unit_m}});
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
  if (time.step % (30 * kMinute) != 0) {
    job.warnings.add(fmt::format(
        "SFINCS looks at gridded rain only every 30 minutes; set dtwnd = {} in sfincs.inp",
        std::gcd(time.step, 5 * kMinute)));
  }
  return write_dialect(job, {.variable = "Precipitation",
                             .units = "mm/h",
                             .rate_per = kHour,
                             .dry_steps_after = 1,
                             .layout = {.unit_m = job.cut.map().layout.unit_m},
                             .lon_lat = false,
                             .encoding = TimeEncoding{midnight, kMinute}});
}

}  // namespace ombros::exports

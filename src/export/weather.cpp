#include "export/weather.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "export/daily_cycle.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/elevation.hpp"
#include "statistics/fields.hpp"

namespace ombros::exports {
namespace {

constexpr double kLapseRateKPerM = 0.0065;  ///< of the standard atmosphere
constexpr float kUsualAmplitudeK = 4;

bool is_temperature(const WeatherColumn& column) {
  return column.name == kTemperature || column.name == kTmin || column.name == kTmax;
}

/// The longitude and latitude of the grid's middle, or of the first site; NaN if they are not
/// known.
Point lon_lat_of(const PlaceMap& map) {
  std::vector<Point> point(1);
  if (const Grid* grid = map.grid()) {
    point[0] = {grid->x(grid->nx / 2), grid->y(grid->ny / 2)};
    if (grid->in_degrees) return point[0];
  } else {
    const Station& site = map.stations().front();
    if (!std::isnan(site.lon_deg + site.lat_deg)) return {site.lon_deg, site.lat_deg};
    point[0] = {site.x, site.y};
  }
  if (!can_project(map.crs) || std::isnan(point[0].x)) return {kUnknown, kUnknown};
  Crs metric_crs = map.crs;
  restate_in_metres(metric_crs);
  project(point, metric_crs, lon_lat_crs(), "the places");
  return point[0];
}

/// The longest parts into which both the days and a period divide.
Seconds part_length(const Span& period, const TimeAxis& days) {
  return std::gcd(std::gcd(kDay, period.end - period.start), period.start - days.start);
}

/// A column's value in a part of a day.
double value_in_part(const WeatherColumn& column, double daily, double amplitude_k,
                     const DailyCycle& cycle, const Span& part) {
  if (column.name == kTemperature) return daily + amplitude_k * cycle.warmth(part);
  if (column.name == kPet) return daily * cycle.evaporation_share(part);
  const double share = static_cast<double>(part.end - part.start) / kDay;
  return column.rule == Aggregation::sum ? daily * share : daily;
}

}  // namespace

ExportedWeather::ExportedWeather(const Ensemble& ensemble, const Periods& periods,
                                 const PlaceMap& map, const Request& request, Warnings& warnings)
    : ensemble_(ensemble),
      periods_(periods),
      places_(map.count()),
      columns_(ensemble.weather().columns) {
  if (find(kTemperature) == nullptr && has_daily_range()) {
    columns_.insert(columns_.begin(), WeatherColumn::named(kTemperature));
  }
  const Span first{periods.start_of(0), periods.end_of(0)};
  if (!columns_.empty() && part_length(first, ensemble.weather().days) < kDay) {
    prepare_cycle(map, warnings);
  }
  if (request.elevation) read_heights(map, request, warnings);
}

const WeatherColumn* ExportedWeather::find(std::string_view name) const {
  const auto found = std::ranges::find(columns_, name, &WeatherColumn::name);
  return found == columns_.end() ? nullptr : &*found;
}

bool ExportedWeather::has_daily_range() const {
  return find(kTmin) != nullptr && find(kTmax) != nullptr;
}

void ExportedWeather::prepare_cycle(const PlaceMap& map, Warnings& warnings) {
  if (find(kTemperature) == nullptr && find(kPet) == nullptr) return;
  lon_lat_ = lon_lat_of(map);
  if (std::isnan(lon_lat_.x + lon_lat_.y)) {
    lon_lat_ = {0, 0};
    const bool lacks_gdal = !map.crs.is_empty() && !can_project(map.crs);
    warnings.add(fmt::format(
        "{}, so the weather's daily cycle has the sun up from 06:00 to 18:00; for the true hours, "
        "{}, or with the stations' longitude and latitude",
        lacks_gdal ? "the store's projection cannot be turned into degrees"
                   : "the store does not say where on earth it lies",
        lacks_gdal ? "run and export with an ombros that has GDAL"
                   : "run the experiment with `crs`"));
  }
  if (find(kTemperature) != nullptr && !has_daily_range()) {
    warnings.add(fmt::format(
        "the weather lacks tmin and tmax, so temperature swings by {} K about each day's mean",
        kUsualAmplitudeK));
  }
}

void ExportedWeather::read_heights(const PlaceMap& map, const Request& request,
                                   Warnings& warnings) {
  if (std::ranges::none_of(columns_, is_temperature)) {
    throw InputError(
        "--elevation is for temperature, but the store has none; run the experiment again with "
        "`inputs.weather`, or leave the flag out");
  }
  if (map.grid() == nullptr) {
    throw InputError(
        "--elevation is for temperature on a grid, but these are series; leave it out");
  }
  Source source(*request.elevation, {}, warnings);
  Crs metric_crs = map.crs;
  if (can_project(metric_crs)) restate_in_metres(metric_crs);
  const Raster raster = open_elevation(source, metric_crs);
  source.refuse_unused_keys();
  const std::vector<float> heights_m =
      read_elevation(raster, source, metric_crs, *map.grid()).values;
  files_read_ = {source.only_file().path};

  RunningMean known_m;
  int64_t unknown = 0;
  for (int64_t cell = 0; cell < places_; ++cell) {
    if (map.weights[cell] == 0) continue;
    known_m.add(heights_m[cell]);
    if (std::isnan(heights_m[cell])) ++unknown;
  }
  if (known_m.count == 0)
    source.fail("has no height in any cell with rain; give one that covers them");
  const double reference_m = request.weather_height_m.value_or(known_m.mean());
  if (!request.weather_height_m) {
    warnings.add(fmt::format(
        "the temperature is taken to hold at the cells' mean height, {:.0f} m; if it was measured "
        "at another, give that with --weather-height",
        reference_m));
  }
  if (unknown > 0) {
    source.warn(source.label(),
                fmt::format("has no height in {}, where the temperature is unchanged",
                            count_text(unknown, "cell")));
  }
  for (const float height_m : heights_m) {
    offsets_k_.push_back(
        std::isnan(height_m) ? 0 : static_cast<float>(kLapseRateKPerM * (reference_m - height_m)));
  }
}

std::vector<float> ExportedWeather::read_days(const WeatherColumn& column, int64_t member,
                                              const TimeAxis::Slice& days) const {
  const auto stored = [&](const WeatherColumn& one) {
    return ensemble_.read_steps(days.first, days.count, member, one.variable());
  };
  if (ensemble_.weather().find(column.name) != nullptr) return stored(column);
  std::vector<float> means = stored(*find(kTmin));
  std::ranges::transform(means, stored(*find(kTmax)), means.begin(),
                         [](float low, float high) { return (low + high) / 2; });
  return means;
}

std::vector<float> ExportedWeather::amplitudes_k(int64_t member,
                                                 const TimeAxis::Slice& days) const {
  std::vector<float> amplitudes(days.count, kUsualAmplitudeK);
  if (!has_daily_range()) return amplitudes;
  std::ranges::transform(read_days(*find(kTmin), member, days),
                         read_days(*find(kTmax), member, days), amplitudes.begin(),
                         [](float low, float high) { return (high - low) / 2; });
  return amplitudes;
}

std::vector<float> ExportedWeather::read(const WeatherColumn& column, int64_t member,
                                         const TimeAxis::Slice& slice) const {
  const TimeAxis& all = ensemble_.weather().days;
  const int64_t end = slice.first + slice.count;
  const TimeAxis::Slice touched =
      all.inside({periods_.start_of(slice.first) - kDay + 1, periods_.end_of(end - 1) + kDay - 1});
  std::vector<float> values(touched.count == 0 ? slice.count : 0, kMissing);
  if (touched.count == 0) return values;
  const TimeAxis days = all.cut(touched);
  const std::vector<float> daily = read_days(column, member, touched);
  const std::vector<float> amplitudes = column.name == kTemperature
                                            ? amplitudes_k(member, touched)
                                            : std::vector<float>(touched.count);
  std::vector<DailyCycle> cycles;
  cycles.reserve(days.count);
  for (int64_t day = 0; day < days.count; ++day) cycles.emplace_back(lon_lat_, days.start_of(day));

  const auto value_in = [&](const Span& part) {
    const auto day = days.find(days.start + floor_div(part.start - days.start, kDay) * kDay);
    if (!day) return kMissing;
    if (part.end - part.start == kDay) return daily[*day];
    return static_cast<float>(
        value_in_part(column, daily[*day], amplitudes[*day], cycles[*day], part));
  };
  std::vector<float> parts;
  for (int64_t i = slice.first; i < end; ++i) {
    const Span period{periods_.start_of(i), periods_.end_of(i)};
    const Seconds length = part_length(period, days);
    parts.clear();
    for (Seconds start = period.start; start < period.end; start += length) {
      parts.push_back(value_in({start, start + length}));
    }
    values.push_back(parts.size() == 1 ? parts[0]
                                       : aggregate(parts, std::ssize(parts), 1, column.rule)[0]);
  }
  return values;
}

bool ExportedWeather::follows_elevation(const WeatherColumn& column) const {
  return !offsets_k_.empty() && is_temperature(column);
}

std::vector<float> ExportedWeather::at_places(const WeatherColumn& column,
                                              std::span<const float> values) const {
  std::vector<float> fields;
  fields.reserve(values.size() * places_);
  for (const float value : values) {
    if (follows_elevation(column)) {
      for (const float offset_k : offsets_k_) fields.push_back(value + offset_k);
    } else {
      fields.insert(fields.end(), places_, value);
    }
  }
  return fields;
}

}  // namespace ombros::exports

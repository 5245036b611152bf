#include "schema/weather.hpp"

#include <algorithm>

#include "schema/groups.hpp"

namespace ombros {
namespace {

constexpr std::string_view kObservedWeatherPrefix = "weather_";

}  // namespace

WeatherColumn WeatherColumn::named(const std::string& name, const std::string& units) {
  if (name == kTemperature) return {name, "degC", Aggregation::mean};
  if (name == kTmin) return {name, "degC", Aggregation::least};
  if (name == kTmax) return {name, "degC", Aggregation::greatest};
  if (name == kPet) return {name, "mm", Aggregation::sum};
  return {name, units};
}

std::string WeatherColumn::variable() const { return std::string(kWeatherGroup) + "/" + name; }

const WeatherColumn* WeatherLayout::find(std::string_view name) const {
  const auto found = std::ranges::find(columns, name, &WeatherColumn::name);
  return found == columns.end() ? nullptr : &*found;
}

WeatherLayout WeatherLayout::touching(const Span& span) const {
  if (columns.empty()) return {};
  const Span widened{span.start - days.step + 1, span.end + days.step - 1};
  return {days.cut(days.inside(widened)), columns};
}

void add_observed_weather(Group& group, const SeriesTable& weather) {
  add_time(group, weather.time, kWeatherTime);
  for (const Series& column : weather.columns) {
    group.add(std::string(kObservedWeatherPrefix) + column.name,
              {{kWeatherTime, weather.time.count}}, column.values,
              WeatherColumn::named(column.name, column.units).units, "observed " + column.name);
  }
}

SeriesTable read_observed_weather(const Group& group) {
  if (group.find(kWeatherTime) == nullptr) return {};
  SeriesTable weather{read_time(group, kWeatherTime)};
  for (const Array& array : group.arrays) {
    const bool is_daily = array.dimensions.size() == 1 && array.dimensions[0].name == kWeatherTime;
    if (!is_daily || array.name == kWeatherTime) continue;
    weather.columns.push_back({array.name.substr(kObservedWeatherPrefix.size()),
                               array.as<float>(),
                               {},
                               text_attribute(array.attributes, "units")});
  }
  return weather;
}

}  // namespace ombros

#include "methods/disaggregate/temperatures.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace ombros::disaggregate {
namespace {

/// The columns whose mean is the day's temperature; none if `weather` lacks them.
std::vector<std::string> temperature_columns(const auto& weather) {
  if (weather.find(kTemperature) != nullptr) return {kTemperature};
  if (weather.find(kTmin) != nullptr && weather.find(kTmax) != nullptr) return {kTmin, kTmax};
  return {};
}

DailyTemperature mean_of_columns(const TimeAxis& days, const std::vector<std::string>& names,
                                 const auto& values_of) {
  DailyTemperature mean{days.start, std::vector<float>(names.empty() ? 0 : days.count)};
  for (const std::string& name : names) {
    const std::vector<float>& values = values_of(name);
    for (int64_t day = 0; day < days.count; ++day) {
      mean.celsius[day] += values[day] / static_cast<float>(names.size());
    }
  }
  return mean;
}

DailyTemperature temperature_in(const SeriesTable& weather) {
  return mean_of_columns(weather.time, temperature_columns(weather),
                         [&](const std::string& name) { return weather.find(name)->values; });
}

bool covers_enough(const DailyTemperature& temperature, const SeriesTable& record) {
  int64_t wet = 0;
  int64_t covered = 0;
  for (const Series& gauge : record.columns) {
    for (int64_t t = 0; t < record.time.count; ++t) {
      if (!(gauge.values[t] > 0)) continue;
      ++wet;
      covered += std::isnan(temperature.at(record.time.start_of(t))) ? 0 : 1;
    }
  }
  return covered > 0 && 3 * covered >= wet;
}

}  // namespace

DailyTemperature observed_temperature(const Experiment& experiment, const Plan& plan) {
  if (const auto* table = experiment.find<SeriesTable>("weather")) return temperature_in(*table);
  const auto observed = plan.rain->groups.find(kObservedGroup);
  if (observed == plan.rain->groups.end()) return {};
  return temperature_in(read_observed_weather(observed->second));
}

DailyTemperature temperature_of_record(const DailyTemperature& observed,
                                       const SeriesTable& record) {
  if (observed.celsius.empty() || !covers_enough(observed, record)) return {};
  const Span span = record.time.span();
  const Seconds start = observed.start + floor_div(span.start - observed.start, kDay) * kDay;
  DailyTemperature filled{start, std::vector<float>(ceil_div(span.end - start, kDay))};
  // By month, and in place 0 over all months.
  std::array<double, 13> sums{};
  std::array<double, 13> counts{};
  for (int64_t day = 0; day < std::ssize(filled.celsius); ++day) {
    const float celsius = filled.celsius[day] = observed.at(start + day * kDay);
    if (std::isnan(celsius)) continue;
    for (const int place : {0, date_of(start + day * kDay).month}) {
      sums[place] += celsius;
      ++counts[place];
    }
  }
  for (int64_t day = 0; day < std::ssize(filled.celsius); ++day) {
    if (!std::isnan(filled.celsius[day])) continue;
    const int month = date_of(start + day * kDay).month;
    const int place = counts[month] > 0 ? month : 0;
    filled.celsius[day] = static_cast<float>(sums[place] / counts[place]);
  }
  return filled;
}

bool members_have_temperature(const Plan& plan) {
  return !temperature_columns(plan.rain->outline().weather).empty() ||
         !temperature_columns(plan.weather).empty();
}

DailyTemperature temperature_of_member(const Plan& plan, const DailyTemperature& observed,
                                       int64_t realization, const Span& span) {
  const WeatherLayout& weather = plan.rain->outline().weather;
  if (weather.columns.empty())
    return members_have_temperature(plan) ? observed : DailyTemperature{};
  const TimeAxis days = weather.touching(span).days;
  return mean_of_columns(days, temperature_columns(weather), [&](const std::string& name) {
    return plan.rain->weather(realization, *weather.find(name), weather.days.inside(days.span()));
  });
}

}  // namespace ombros::disaggregate

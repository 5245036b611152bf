#include "methods/ds_fields/weather/weather.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/ds_fields/weather/weather_types.hpp"
#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::ds_fields {
namespace {

constexpr int kHighestType = 999;

std::string days_text(const Days& days) {
  return span_text({days.first * kDay, days.end() * kDay});
}

const SeriesTable* daily_table(const Experiment& experiment, const std::string& key) {
  const auto* table = experiment.find<SeriesTable>(key);
  if (table != nullptr && table->time.step != kDay) {
    experiment.fail("inputs." + key, fmt::format("has a step of {}; give one row a day",
                                                 duration_text(table->time.step)));
  }
  return table;
}

/// The names of the user's weather types: their words, or their numbers from 0 to the highest.
std::vector<std::string> own_type_names(const Experiment& experiment, const Series& column) {
  if (!column.labels.empty()) return column.labels;
  std::vector<std::string> names;
  for (const float value : column.values) {
    if (std::isnan(value)) continue;
    if (value < 0 || value > kHighestType || value != std::floor(value)) {
      experiment.fail("inputs.weather",
                      fmt::format("has the weather_type {}; write types as words, or as whole "
                                  "numbers from 0 to {}",
                                  value, kHighestType));
    }
    while (static_cast<float>(names.size()) <= value) names.push_back(std::to_string(names.size()));
  }
  return names;
}

/// A scenario's column in the record's coding. Categories go by name; weather types also by number.
std::vector<float> recoded(const Experiment& experiment, const Series& column,
                           const WeatherVariable& variable, bool numbers_are_codes) {
  const std::vector<std::string>& known = variable.categories;
  if (known.empty() && !column.labels.empty()) {
    experiment.fail("inputs.scenario",
                    fmt::format("has words such as '{}' under {}, where inputs.weather has numbers",
                                column.labels.front(), column.name));
  }
  std::vector<float> values = column.values;
  for (float& value : values) {
    if (known.empty() || std::isnan(value)) continue;
    const bool is_number = column.labels.empty();
    if (is_number && numbers_are_codes && value >= 0 && value == std::floor(value) &&
        value < static_cast<float>(known.size())) {
      continue;
    }
    const std::string name =
        is_number ? fmt::format("{}", value) : column.labels[static_cast<size_t>(value)];
    const auto found = std::ranges::find(known, name);
    if (found == known.end()) {
      experiment.fail("inputs.scenario",
                      fmt::format("has the {} '{}', which the record does not know; {}",
                                  column.name, name, suggestion(name, known)));
    }
    value = static_cast<float>(found - known.begin());
  }
  return values;
}

void read_record(const Experiment& experiment, const Options& options, const Days& training,
                 Weather& weather) {
  weather.variables.push_back(
      {kTypeColumn, options.weather_type,
       WeatherTypes::names(options.type_quantiles.size(), !options.split_line.empty())});
  const SeriesTable* table = daily_table(experiment, "weather");
  if (table == nullptr) return;
  for (const Series& column : table->columns) {
    const Daily record{Days::of(table->time).first, column.values};
    if (known_days(record, training) == 0) {
      experiment.fail("inputs.weather",
                      fmt::format("has no {} on the training days ({}); fill or remove the column",
                                  column.name, days_text(training)));
    }
    if (column.name == kTypeColumn) {
      weather.has_own_types = true;
      weather.type().categories = own_type_names(experiment, column);
      weather.type().record = record;
    } else {
      weather.variables.push_back(
          {column.name, options.weather[weather.variables.size() - 1], column.labels, record});
    }
  }
}

void read_scenario(const Experiment& experiment, const SeriesTable& table, Weather& weather) {
  for (const Series& column : table.columns) {
    const auto variable = std::ranges::find(weather.variables, column.name, &WeatherVariable::name);
    if (variable == weather.variables.end()) {
      std::vector<std::string> names;
      names.reserve(weather.variables.size());
      for (const WeatherVariable& known : weather.variables) names.push_back(known.name);
      experiment.fail(
          "inputs.scenario",
          fmt::format("has the column '{}', of which inputs.weather holds no record; {}",
                      column.name, suggestion(column.name, names)));
    }
    const bool is_derived_type = column.name == kTypeColumn && !weather.has_own_types;
    variable->scenario = {Days::of(table.time).first,
                          recoded(experiment, column, *variable, is_derived_type)};
  }
}

void check_cover(const Experiment& experiment, const Days& scenario, const Days& period,
                 Warnings& warnings) {
  const int64_t shared =
      std::min(scenario.end(), period.end()) - std::max(scenario.first, period.first);
  if (shared <= 0) {
    experiment.fail("inputs.scenario",
                    fmt::format("runs from {} and so misses the period ({}); change `period`",
                                days_text(scenario), days_text(period)));
  }
  if (shared < period.count) {
    warnings.add(fmt::format("the scenario ({}) lacks {} of the period, whose weather is simulated",
                             days_text(scenario), count_text(period.count - shared, "day")));
  }
}

void warn_of_new_weather(const Weather& weather, const Days& training, const Days& period,
                         Warnings& warnings) {
  std::vector<int64_t> days;
  std::vector<std::string> columns;
  for (const WeatherVariable& variable : weather.variables) {
    if (!variable.categories.empty()) continue;
    float low = INFINITY;
    float high = -INFINITY;
    for (const float value : cut_to(variable.record, training).values) {
      low = std::fmin(low, value);
      high = std::fmax(high, value);
    }
    const size_t before = days.size();
    int64_t day = variable.scenario.first_day;
    for (const float value : variable.scenario.values) {
      if ((value < low || value > high) && day >= period.first && day < period.end()) {
        days.push_back(day);
      }
      ++day;
    }
    if (days.size() > before) {
      columns.push_back(fmt::format("{} ({} to {})", variable.name, low, high));
    }
  }
  if (days.empty()) return;
  std::ranges::sort(days);
  const int64_t distinct = std::ranges::unique(days).begin() - days.begin();
  warnings.add(
      fmt::format("on {} the scenario leaves the training days' range of {}; such days get the "
                  "rain of the nearest weather on record",
                  count_text(distinct, "day"), list_text(columns)));
}

}  // namespace

Days Days::of(const TimeAxis& time) {
  const int64_t first = step_number(time.start, kDay);
  return {first, step_number(time.start_of(time.count - 1), kDay) - first + 1};
}

Daily cut_to(const Daily& series, const Days& days) {
  Daily cut{days.first, std::vector<float>(days.count)};
  for (int64_t i = 0; i < days.count; ++i) cut.values[i] = series.on(days.first + i);
  return cut;
}

void fill_gaps(Daily& series, const Daily& other) {
  if (other.values.empty()) return;
  if (series.values.empty()) series.first_day = other.first_day;
  const int64_t first = std::min(series.first_day, other.first_day);
  const int64_t end = std::max(series.end_day(), other.end_day());
  series = cut_to(series, {first, end - first});
  for (int64_t day = first; day < end; ++day) {
    if (std::isnan(series.on(day))) series.values[day - first] = other.on(day);
  }
}

Weather read_weather(const Experiment& experiment, const Options& options, const Days& training,
                     const Days& period, Warnings& warnings) {
  Weather weather{.follows_record = experiment.find<Keyword>("scenario") != nullptr};
  read_record(experiment, options, training, weather);
  if (const SeriesTable* table = daily_table(experiment, "scenario")) {
    read_scenario(experiment, *table, weather);
    check_cover(experiment, Days::of(table->time), period, warnings);
  } else if (weather.follows_record) {
    for (WeatherVariable& variable : weather.variables) variable.scenario = variable.record;
    Days record = Days::of(experiment.find_stack("rain")->time());
    if (const SeriesTable* columns = daily_table(experiment, "weather")) {
      const Days more = Days::of(columns->time);
      const int64_t first = std::min(record.first, more.first);
      record = {first, std::max(record.end(), more.end()) - first};
    }
    check_cover(experiment, record, period, warnings);
  }
  warn_of_new_weather(weather, training, period, warnings);
  return weather;
}

void demand_seasons(const Experiment& experiment, std::span<const int64_t> training_days,
                    const Days& period, const Neighbourhood& season) {
  using direct_sampling::kYearDays;
  using direct_sampling::season_phase;
  const double reach_years = season.threshold / 2;
  for (int64_t day = period.first; day < std::min(period.end(), period.first + 366); ++day) {
    const auto is_near = [&, phase = season_phase(day)](int64_t other) {
      return std::abs(std::remainder(season_phase(other) - phase, 1.0)) <= reach_years;
    };
    if (std::ranges::any_of(training_days, is_near)) continue;
    experiment.fail(
        "period",
        fmt::format("holds {}, a season with no training day: none with rain data lies within "
                    "{:.0f} days of that time of year. Simulate only the seasons on record, raise "
                    "options.variables.season.threshold, or set options.stationary: true",
                    date_text(day * kDay), std::floor(reach_years * kYearDays)));
  }
}

}  // namespace ombros::ds_fields

#include "methods/shared/weather/weather_plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/grid_stack.hpp"
#include "core/text.hpp"
#include "schema/layout.hpp"
#include "statistics/sample.hpp"

namespace ombros {
namespace {

constexpr const char* kWeatherKey = "inputs.weather";
constexpr const char* kLatitudeAttribute = "weather_latitude";

const Group* observed_in_model(const Experiment& experiment) {
  if (!experiment.model || !experiment.model->contains(kObservedGroup)) return nullptr;
  return &experiment.model->at(kObservedGroup);
}

SeriesTable weather_record(const Experiment& experiment, Warnings& warnings) {
  const auto* given = experiment.find<SeriesTable>("weather");
  if (given == nullptr) {
    const Group* observed = observed_in_model(experiment);
    return observed != nullptr ? read_observed_weather(*observed) : SeriesTable{};
  }
  if (given->time.step != kDay) {
    experiment.fail(kWeatherKey, fmt::format("has a step of {}; give one row a day",
                                             duration_text(given->time.step)));
  }
  SeriesTable record{given->time};
  for (const Series& column : given->columns) {
    if (column.name == "weather_type") continue;  // labels, even if they are written as numbers
    if (column.labels.empty()) {
      record.columns.push_back(column);
    } else {
      warnings.add(fmt::format("the column '{}' of {} holds words, so members do not carry it",
                               column.name, kWeatherKey));
    }
  }
  return record;
}

std::optional<double> latitude_of(const Experiment& experiment) {
  for (const char* key : {"stations", "targets"}) {
    const auto* stations = experiment.find<Stations>(key);
    if (stations == nullptr) continue;
    std::vector<double> latitudes;
    for (const Station& station : *stations) latitudes.push_back(station.lat_deg);
    if (!std::isnan(mean(latitudes))) return mean(latitudes);
  }
  const std::shared_ptr<const GridStack> stack = experiment.find_stack("rain");
  const std::optional<Grid> grid = stack ? stack->grid() : experiment.grid;
  if (grid && grid->in_degrees) return grid->y(grid->ny / 2);
  const Group* observed = observed_in_model(experiment);
  if (observed == nullptr || !observed->attributes.contains(kLatitudeAttribute)) return {};
  return std::get<double>(observed->attributes.at(kLatitudeAttribute));
}

/// Daily rain keeps its own days, which may start at 09:00; other steps get calendar days.
TimeAxis days_covering(const TimeAxis& period) {
  const Span span = period.span();
  if (period.step % kDay == 0) return TimeAxis::covering(span, kDay);
  return TimeAxis::covering({floor_div(span.start, kDay) * kDay, ceil_div(span.end, kDay) * kDay},
                            kDay);
}

}  // namespace

InputSpec weather_input() {
  return {"weather", InputKind::weather, false, "weather.csv",
          "daily temperature, tmin, tmax, pet or other columns; each member gets its own"};
}

std::optional<double> read_latitude(OptionReader& reader) {
  return reader.optional_number(
      "latitude", {-90, 90}, "degrees north",
      "for evaporation, if inputs.weather has no pet; by default that of the stations");
}

std::optional<WeatherPlan> WeatherPlan::of(const Experiment& experiment, const TimeAxis& period,
                                           std::optional<double> latitude_deg,
                                           const std::optional<ChangeFactors>& changes,
                                           Warnings& warnings) {
  WeatherPlan plan{weather_record(experiment, warnings),
                   {days_covering(period), {}},
                   {},
                   changes.value_or(ChangeFactors{})};
  const bool changes_weather = std::ranges::any_of(plan.changes, [](const MonthChange& month) {
    return month.temperature_k != 0 || month.pet != 1;
  });
  if (plan.record.columns.empty()) {
    if (changes_weather) {
      warnings.add(
          "the temperature and pet of inputs.change_factors have no effect without inputs.weather");
    }
    return std::nullopt;
  }
  WeatherLayout& layout = plan.layout;
  for (const Series& column : plan.record.columns) {
    layout.columns.push_back(WeatherColumn::named(column.name, column.units));
  }
  const auto has = [&](const char* name) { return layout.find(name) != nullptr; };
  if (!has(kTemperature) && has(kTmin) && has(kTmax)) {
    layout.columns.push_back(WeatherColumn::named(kTemperature));
  }
  if (has(kPet) || !has(kTemperature)) return plan;

  plan.pet_latitude_deg = latitude_deg ? latitude_deg : latitude_of(experiment);
  if (!plan.pet_latitude_deg) {
    warnings.add(
        "inputs.weather has no pet, and without a latitude it cannot be worked out, so members "
        "have no evaporation; add 'options: {latitude: 52}' with your own");
    return plan;
  }
  layout.columns.push_back(WeatherColumn::named(kPet));
  warnings.add(fmt::format(
      "inputs.weather has no pet, so it is worked out from the temperature and the latitude {:.1f} "
      "by the formula of Oudin et al. (2005)",
      *plan.pet_latitude_deg));
  return plan;
}

std::vector<std::string> WeatherPlan::describe() const {
  std::vector<std::string> lines{
      fmt::format("Gives each member daily {} to go with its rain, learnt from {}.",
                  list_text(record.names()), span_text(record.time.span()))};
  if (record.find(kTemperature) == nullptr && layout.find(kTemperature) != nullptr) {
    lines.emplace_back("Takes the mean of tmin and tmax as the temperature.");
  }
  if (pet_latitude_deg) {
    lines.push_back(
        fmt::format("Works out pet by Oudin's formula, at latitude {:.1f}.", *pet_latitude_deg));
  }
  return lines;
}

double WeatherPlan::cpu_seconds(int64_t members) const {
  const auto columns = static_cast<double>(record.columns.size());
  const double day_s = (pet_latitude_deg ? 2e-7 : 1e-7) + 3e-8 * columns + 3e-9 * columns * columns;
  return day_s * (3e5 + static_cast<double>(members * layout.days.count));
}

double WeatherPlan::values(int64_t members) const {
  return static_cast<double>((members * layout.days.count + record.time.count) *
                             std::ssize(layout.columns));
}

void WeatherPlan::add_record(Group& observed) const {
  // A group that came from `model` may hold an earlier record.
  std::erase_if(observed.arrays, [](const Array& array) {
    return array.dimensions.size() == 1 && array.dimensions[0].name == kWeatherTime;
  });
  add_observed_weather(observed, record);
  if (pet_latitude_deg) observed.attributes[kLatitudeAttribute] = *pet_latitude_deg;
}

}  // namespace ombros

#include "methods/shared/weather/weather_generator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <limits>

#include "core/text.hpp"
#include "methods/shared/weather/anomaly_model.hpp"
#include "methods/shared/weather/evaporation.hpp"
#include "methods/shared/weather/seasonal_cycle.hpp"
#include "statistics/monthly.hpp"

namespace ombros {
namespace {

constexpr int64_t kLeastSharedDays = 350;  // a year, with a few gaps
constexpr int64_t kLeastSharedDaysInMonth = 10;
constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// A column on the days of the rain.
Daily on_days_of(const Daily& rain_mm, const SeriesTable& table, const Series& column) {
  const Daily all{day_number(table.time.start), column.values};
  Daily cut{std::max(all.first_day, rain_mm.first_day), {}};
  for (int64_t day = cut.first_day; day < std::min(all.end_day(), rain_mm.end_day()); ++day) {
    cut.values.push_back(std::isnan(rain_mm.on(day)) ? kMissing : all.on(day));
  }
  return cut;
}

/// Temperature and evaporation may pass the record. Nothing is known of other columns' natural
/// limits, such as 100 % of humidity, so they stay within it.
std::pair<double, double> limits_of(const Series& column) {
  if (column.name == kPet) return {0, kUnlimited};
  if (column.name == kTemperature || column.name == kTmin || column.name == kTmax) {
    return {-kUnlimited, kUnlimited};
  }
  std::pair<double, double> range{kUnlimited, -kUnlimited};
  for (const double value : column.values) {
    range = {std::fmin(range.first, value), std::fmax(range.second, value)};
  }
  return range;
}

}  // namespace

void demand_shared_days(const Experiment& experiment, const WeatherPlan& plan,
                        const Daily& observed_mm) {
  const int64_t first_day = day_number(plan.record.time.start);
  std::array<int64_t, kMonths> rain_days{};
  std::array<int64_t, kMonths> shared_days{};
  int64_t shared = 0;
  for (int64_t day = observed_mm.first_day; day < observed_mm.end_day(); ++day) {
    if (std::isnan(observed_mm.on(day))) continue;
    ++rain_days[month_of_day(day)];
    const int64_t t = day - first_day;
    const auto lacks = [&](const Series& column) { return std::isnan(column.values[t]); };
    if (t < 0 || t >= plan.record.time.count || std::ranges::any_of(plan.record.columns, lacks)) {
      continue;
    }
    ++shared_days[month_of_day(day)];
    ++shared;
  }
  const std::string remedy =
      "give weather of the rain's years, or leave out a column with many gaps by "
      "{path: FILE, column: [NAMES]}";
  // A season of radar is all that some archives have.
  const int64_t needed = std::clamp<int64_t>(observed_mm.known_days() * 4 / 5, 1, kLeastSharedDays);
  if (shared < needed) {
    experiment.fail(
        "inputs.weather",
        fmt::format("has all of {} on only {} of the rain that is learnt from, and "
                    "needs {}; {}",
                    list_text(plan.record.names()), count_text(shared, "day"), needed, remedy));
  }
  std::vector<int> lacking;
  for (int month = 0; month < kMonths; ++month) {
    if (shared_days[month] < std::min(rain_days[month] / 2, kLeastSharedDaysInMonth)) {
      lacking.push_back(month);
    }
  }
  if (lacking.empty()) return;
  experiment.fail("inputs.weather", fmt::format("has too few whole days beside the rain in {}; {}",
                                                months_text(lacking), remedy));
}

WeatherGenerator::WeatherGenerator(const Experiment& experiment, const WeatherPlan& plan,
                                   const Daily& observed_mm, SeriesTable given)
    : experiment_(experiment), plan_(plan) {
  demand_shared_days(experiment, plan, observed_mm);
  const auto index_of = [&](const char* name) {
    const WeatherColumn* column = plan.layout.find(name);
    return column == nullptr ? -1 : static_cast<int>(column - plan.layout.columns.data());
  };
  known_ = {index_of(kTemperature), index_of(kTmin), index_of(kTmax), index_of(kPet)};
  has_pet_factor_ =
      std::ranges::any_of(plan.changes, [](const MonthChange& month) { return month.pet != 1; });

  std::vector<Daily> anomalies;
  for (const Series& column : plan.record.columns) {
    Daily& series = anomalies.emplace_back(on_days_of(observed_mm, plan.record, column));
    const SeasonalCycle& cycle = cycles_.emplace_back(series);
    for (int64_t t = 0; t < series.days(); ++t) {
      series.values[t] = static_cast<float>(cycle.anomaly(series.first_day + t, series.values[t]));
    }
    limits_.push_back(limits_of(column));
    const auto kept = std::ranges::find(given.columns, column.name, &Series::name);
    given_.push_back(kept == given.columns.end()
                         ? Daily{}
                         : Daily{day_number(given.time.start), std::move(kept->values)});
  }
  model_ = std::make_unique<AnomalyModel>(anomalies, observed_mm);
}

WeatherGenerator::~WeatherGenerator() = default;

void WeatherGenerator::write(int64_t member, const TimeAxis::Slice& days, const DailyRain& rain,
                             Sink& sink) const {
  const WeatherLayout& layout = plan_.layout;
  assert(days.first >= 0 && days.first + days.count <= layout.days.count);
  const int64_t origin = day_number(layout.days.start);
  const int64_t from = std::max<int64_t>(0, days.first - kLeadDays);
  const int64_t to =
      std::min(layout.days.count, days.first + days.count + AnomalyModel::kRainDaysAhead);
  const Daily rain_mm{origin + from, rain({from, to - from})};
  assert(rain_mm.days() == to - from);

  AnomalyModel::Run run(*model_, rain_mm);
  std::vector<double> anomalies(cycles_.size());
  std::vector<double> values(layout.columns.size());
  std::vector<std::vector<float>> columns(values.size(), std::vector<float>(days.count));
  for (int64_t t = -kLeadDays; t < days.count; ++t) {
    const int64_t day = origin + days.first + t;
    for (size_t c = 0; c < anomalies.size(); ++c) {
      const float kept = given_[c].on(day);
      anomalies[c] = std::isnan(kept) ? kUnknown : cycles_[c].anomaly(day, kept);
    }
    Random random(experiment_.seed, "weather", experiment_.first_realization + member, day);
    run.step(day, random, anomalies);
    if (t < 0) continue;
    finish_day(day, anomalies, values);
    for (size_t c = 0; c < values.size(); ++c) columns[c][t] = static_cast<float>(values[c]);
  }
  for (size_t c = 0; c < columns.size(); ++c) {
    sink.write_weather(layout.columns[c], days.first, member, std::move(columns[c]));
  }
}

void WeatherGenerator::finish_day(int64_t day, std::span<const double> anomalies,
                                  std::span<double> values) const {
  const auto is_given = [&](int c) { return !std::isnan(given_[c].on(day)); };
  const auto simulated = static_cast<int>(anomalies.size());
  for (int c = 0; c < simulated; ++c) {
    values[c] = is_given(c) ? given_[c].on(day)
                            : std::clamp(cycles_[c].value(day, anomalies[c]), limits_[c].first,
                                         limits_[c].second);
  }
  const auto put_in_order = [&](int low, int high) {
    if (low < 0 || high < 0 || std::max(low, high) >= simulated) return;
    if (values[low] <= values[high]) return;
    if (is_given(low) == is_given(high)) {
      std::swap(values[low], values[high]);
    } else {
      values[low] = values[high] = values[is_given(low) ? low : high];
    }
  };
  put_in_order(known_.tmin, known_.tmax);
  put_in_order(known_.tmin, known_.temperature);
  put_in_order(known_.temperature, known_.tmax);
  if (known_.temperature >= simulated) {
    values[known_.temperature] = (values[known_.tmin] + values[known_.tmax]) / 2;
  }
  change_climate(day, values);
}

// A pet that is worked out follows the warming, unless the factors state its change themselves.
void WeatherGenerator::change_climate(int64_t day, std::span<double> values) const {
  const MonthChange& change = plan_.changes[month_of_day(day)];
  if (plan_.pet_latitude_deg) {
    values[known_.pet] =
        oudin_pet_mm(extraterrestrial_radiation_mj_m2(day, *plan_.pet_latitude_deg),
                     values[known_.temperature] + (has_pet_factor_ ? 0 : change.temperature_k));
  }
  if (known_.pet >= 0) values[known_.pet] *= change.pet;
  for (const int c : {known_.temperature, known_.tmin, known_.tmax}) {
    if (c >= 0) values[c] += change.temperature_k;
  }
}

}  // namespace ombros

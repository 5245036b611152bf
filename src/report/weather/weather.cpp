#include "report/weather/weather.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>

#include "core/text.hpp"
#include "report/page/elements.hpp"
#include "report/weather/weather_measures.hpp"
#include "schema/change_factors.hpp"
#include "schema/observed_fields.hpp"
#include "schema/observed_records.hpp"

namespace ombros::report {
namespace {

constexpr size_t kMostColumns = 8;
constexpr int64_t kMostRecords = 100;
/// Further records are rated without their rain, which on a grid takes long to read.
constexpr int64_t kMostRainValues = 400'000'000;

using TimesOfYear = std::bitset<direct_sampling::kWholeYearDays>;

/// Sums rain to the days of an axis, as the mean over the places that have a value.
class AreaDays {
 public:
  explicit AreaDays(const TimeAxis& days)
      : days_(days), sums_mm_(days.count), covered_(days.count) {}

  void add(Seconds start, Seconds step, std::span<const float> places_mm) {
    const int64_t day = floor_div(start + step / 2 - days_.start, kDay);
    if (day < 0 || day >= days_.count) return;
    double sum_mm = 0;
    int64_t known = 0;
    for (const float mm : places_mm) {
      sum_mm += std::isnan(mm) ? 0 : mm;
      known += std::isnan(mm) ? 0 : 1;
    }
    if (known == 0) return;
    sums_mm_[day] += sum_mm / static_cast<double>(known);
    covered_[day] += step;
  }

  /// NaN on a day that the steps did not fill exactly.
  [[nodiscard]] Daily take() const {
    Daily rain_mm{day_number(days_.start), std::vector<float>(days_.count)};
    for (int64_t t = 0; t < days_.count; ++t) {
      rain_mm.values[t] = covered_[t] == kDay ? static_cast<float>(sums_mm_[t]) : kMissing;
    }
    return rain_mm;
  }

 private:
  TimeAxis days_;
  std::vector<double> sums_mm_;
  std::vector<Seconds> covered_;
};

/// The rain that was learnt from, on the weather's days; none if the store does not have it.
std::optional<Daily> observed_area_rain(const Group& observed, const TimeAxis& days) {
  AreaDays area(days);
  for (const char* prefix : {kMainRecord, kCatchmentRecord}) {
    if (!has_gauges(observed, prefix)) continue;
    const ObservedGauges gauges = read_gauges(observed, prefix);
    const SeriesTable rain = gauges.rain.inside(gauges.training);
    std::vector<float> step_mm(rain.columns.size());
    for (int64_t t = 0; t < rain.time.count; ++t) {
      for (size_t g = 0; g < step_mm.size(); ++g) step_mm[g] = rain.columns[g].values[t];
      area.add(rain.time.start_of(t), rain.time.step, step_mm);
    }
    return area.take();
  }
  if (!has_observed_fields(observed)) return std::nullopt;
  const ObservedFields fields = read_observed_fields(observed);
  const TimeAxis::Slice training = fields.time.inside(fields.training);
  for (int64_t t = training.first; t < training.first + training.count; ++t) {
    area.add(fields.time.start_of(t), fields.time.step, std::span(fields.means_mm).subspan(t, 1));
  }
  return area.take();
}

float changed(float value, const std::string& column, const MonthChange& change) {
  if (column == kPet) return value * static_cast<float>(change.pet);
  const bool is_temperature = column == kTemperature || column == kTmin || column == kTmax;
  return is_temperature ? value + static_cast<float>(change.temperature_k) : value;
}

/// The observed weather from the first to the last day that has rain too, in the run's climate.
WeatherDays observed_days(const Group& observed, const SeriesTable& record) {
  const std::optional<Daily> rain_mm = observed_area_rain(observed, record.time);
  const bool follows_rain = rain_mm && rain_mm->known_days() > 0;
  const auto is_learnt = [&](int64_t t) {
    return !follows_rain || !std::isnan(rain_mm->values[t]);
  };
  int64_t first = 0;
  int64_t end = record.time.count;
  while (!is_learnt(first)) ++first;
  while (!is_learnt(end - 1)) --end;

  const ChangeFactors changes = read_change_factors(observed).value_or(ChangeFactors{});
  WeatherDays days{{}, rain_mm.value_or(Daily{})};
  for (const Series& column : record.columns) {
    Daily& values = days.columns.emplace_back(Daily{day_number(record.time.start) + first});
    for (int64_t t = first; t < end; ++t) {
      const MonthChange& change = changes[month_of_day(values.end_day())];
      values.values.push_back(is_learnt(t) ? changed(column.values[t], column.name, change)
                                           : kMissing);
    }
  }
  return days;
}

WeatherDays simulated_days(const Ensemble& ensemble, const std::vector<WeatherColumn>& columns,
                           int64_t member, const TimeAxis::Slice& slice, bool with_rain) {
  const TimeAxis axis = ensemble.weather().days.cut(slice);
  WeatherDays days;
  for (const WeatherColumn& column : columns) {
    days.columns.push_back(
        {day_number(axis.start),
         ensemble.read_steps(slice.first, slice.count, member, column.variable())});
  }
  if (!with_rain) return days;
  const TimeAxis& time = ensemble.time();
  const int64_t places = place_count(ensemble.places());
  AreaDays area(axis);
  ensemble.stream(member, time.inside(axis.span()), [&](int64_t step, std::span<const float> mm) {
    for (; !mm.empty(); mm = mm.subspan(places))
      area.add(time.start_of(step++), time.step, mm.first(places));
  });
  days.rain_mm = area.take();
  return days;
}

TimesOfYear times_of_year(const Daily& values) {
  TimesOfYear times;
  for (int64_t day = values.first_day; day < values.end_day(); ++day) {
    if (!std::isnan(values.on(day))) times.set(direct_sampling::day_of_year(day));
  }
  return times;
}

void keep_times(const TimesOfYear& times, WeatherDays& days) {
  for (Daily& column : days.columns) {
    for (int64_t t = 0; !times.all() && t < column.days(); ++t) {
      if (!times[direct_sampling::day_of_year(column.first_day + t)]) column.values[t] = kMissing;
    }
  }
}

/// Whether most of a member's days have the observed values, which no rating could fault.
bool repeats_record(const Daily& simulated, const Daily& observed) {
  int64_t same = 0;
  for (int64_t day = simulated.first_day; day < simulated.end_day(); ++day) {
    same += std::abs(simulated.on(day) - observed.on(day)) < 1e-4 ? 1 : 0;
  }
  return 2 * same > simulated.days();
}

}  // namespace

void show_weather(const ReportInput& input, Report& report) {
  const Ensemble& ensemble = input.ensemble;
  const Group& group = input.group(kObservedGroup);
  SeriesTable record = read_observed_weather(group);
  std::erase_if(record.columns, [&](const Series& column) {
    return ensemble.weather().find(column.name) == nullptr;
  });
  if (record.columns.empty() || ensemble.size() == 0) return;
  record.columns.resize(std::min(record.columns.size(), kMostColumns));
  std::vector<WeatherColumn> columns;
  columns.reserve(record.columns.size());
  for (const Series& column : record.columns)
    columns.push_back(*ensemble.weather().find(column.name));

  WeatherDays observed = observed_days(group, record);
  const int64_t member_days = ensemble.weather().days.count;
  const int64_t length = std::min(observed.columns.front().days(), member_days);
  const Daily first_piece =
      simulated_days(ensemble, columns, 0, {0, length}, false).columns.front();
  if (input.traits.follows_scenario || repeats_record(first_piece, observed.columns.front())) {
    report.show(
        kWeatherTheme.title,
        paragraph("The members keep the weather that they were given, so it is not rated."));
    return;
  }
  const WeatherMeasures measures(columns, observed);
  const TimesOfYear shared = times_of_year(observed.columns.front()) & times_of_year(first_piece);
  keep_times(shared, observed);
  Tally tally(measures.of(observed));
  const int64_t records = std::min(kMostRecords, ensemble.size() * (member_days / length));
  const int64_t rain_values = length * kDay / ensemble.time().step * place_count(ensemble.places());
  for (int64_t i = 0; i < records; ++i) {
    WeatherDays days = simulated_days(ensemble, columns, i % ensemble.size(),
                                      {i / ensemble.size() * length, length},
                                      (i + 1) * rain_values <= kMostRainValues);
    keep_times(shared, days);
    tally.add(measures.of(days));
  }
  report.show(tally.compare(""));
  report.show(kWeatherTheme.title,
              paragraph(fmt::format(
                  "The record's {}{} stand beside {} of {}.", list_text(record.names()),
                  input.traits.has_changed_climate ? ", moved by the change factors," : "",
                  count_text(records, "simulated record"), count_text(length, "day"))));
}

}  // namespace ombros::report

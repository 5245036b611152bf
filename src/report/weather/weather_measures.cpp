#include "report/weather/weather_measures.hpp"

#include <fmt/format.h>

#include <cmath>

#include "statistics/monthly.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

constexpr Topic kWeatherSeasons{"weather through the year", &kWeatherTheme};
constexpr Topic kWeatherPersistence{"warm and cold spells", &kWeatherTheme};
constexpr Topic kWeatherWithRain{"weather on wet and dry days", &kWeatherTheme};
constexpr Topic kWeatherLinks{"links within the weather", &kWeatherTheme};

constexpr int64_t kWeatherLags = 7;
constexpr std::array<int64_t, 3> kWindowDays{10, 30, 90};
constexpr float kRainDayMm = 1;
constexpr int64_t kFewestDays = 10;
constexpr int kSeasons = 4;

Abscissa seasons() {
  return Abscissa::classes("season", {"Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"});
}

int season_of(int month) { return (month + 1) % kMonths / 3; }

/// The mean and the standard deviation of values that arrive one by one.
class RunningMoments {
 public:
  void add(double value) {
    if (std::isnan(value)) return;
    const double step = value - mean_;
    mean_ += step / static_cast<double>(++count_);
    squares_ += step * (value - mean_);
  }
  [[nodiscard]] double mean() const { return count_ >= kFewestDays ? mean_ : kUnknown; }
  [[nodiscard]] double sd() const {
    return count_ >= kFewestDays ? std::sqrt(squares_ / static_cast<double>(count_ - 1)) : kUnknown;
  }

 private:
  int64_t count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

struct ByTimeOfYear {
  std::vector<double> monthly_means;
  std::vector<double> seasonal_sds;
  std::vector<double> wet_less_dry;  ///< by season
};

ByTimeOfYear by_time_of_year(const Daily& values, std::span<const float> anomalies,
                             std::span<const int> months, const Daily& rain_mm) {
  std::array<RunningMoments, kMonths> monthly;
  std::array<RunningMoments, kSeasons> all;
  std::array<RunningMoments, kSeasons> wet;
  std::array<RunningMoments, kSeasons> dry;
  for (int64_t t = 0; t < values.days(); ++t) {
    monthly[months[t]].add(values.values[t]);
    all[season_of(months[t])].add(anomalies[t]);
    const float mm = rain_mm.on(values.first_day + t);
    if (!std::isnan(mm)) (mm >= kRainDayMm ? wet : dry)[season_of(months[t])].add(anomalies[t]);
  }
  ByTimeOfYear result;
  for (const RunningMoments& month : monthly) result.monthly_means.push_back(month.mean());
  for (int season = 0; season < kSeasons; ++season) {
    result.seasonal_sds.push_back(all[season].sd());
    result.wet_less_dry.push_back(wet[season].mean() - dry[season].mean());
  }
  return result;
}

std::vector<double> autocorrelations(std::span<const float> anomalies) {
  std::vector<double> values(kWeatherLags, kUnknown);
  for (int64_t lag = 1; lag <= kWeatherLags && lag < std::ssize(anomalies); ++lag) {
    values[lag - 1] = series_correlation(anomalies.first(anomalies.size() - lag),
                                         anomalies.subspan(lag), kFewestDays);
  }
  return values;
}

/// Of the means over windows that follow one another.
std::vector<double> window_sds(std::span<const float> anomalies) {
  const MovingMeans means(anomalies);
  std::vector<double> sds;
  for (const int64_t window : kWindowDays) {
    RunningMoments moments;
    for (int64_t first = 0; first + window <= std::ssize(anomalies); first += window) {
      moments.add(means.from(first, window));
    }
    sds.push_back(moments.sd());
  }
  return sds;
}

}  // namespace

WeatherMeasures::WeatherMeasures(std::vector<WeatherColumn> columns, const WeatherDays& observed)
    : columns_(std::move(columns)) {
  for (size_t c = 0; c < columns_.size(); ++c) {
    cycles_.emplace_back(observed.columns[c]);
    anomaly_sds_.push_back(std::sqrt(variance(to_doubles(anomalies_of(c, observed.columns[c])))));
  }
}

std::vector<float> WeatherMeasures::anomalies_of(size_t column, const Daily& values) const {
  std::vector<float> anomalies = values.values;
  for (int64_t t = 0; t < values.days(); ++t) {
    anomalies[t] -= static_cast<float>(cycles_[column].value(values.first_day + t, 0));
  }
  return anomalies;
}

// The three temperatures share their charts.
Statistic WeatherMeasures::statistic(size_t column, const std::string& name, const Topic& topic,
                                     const std::string& title, Abscissa along,
                                     double negligible_sds) const {
  const WeatherColumn& of = columns_[column];
  const bool is_temperature = of.name == kTemperature || of.name == kTmin || of.name == kTmax;
  const std::string quantity = is_temperature ? kTemperature : of.name;
  return {.name = fmt::format("weather_{}_{}", name, of.name),
          .topic = &topic,
          .title = title + " " + quantity,
          .quantity = quantity,
          .unit = is_temperature ? "°C" : of.units,
          .along = std::move(along),
          .curve = is_temperature ? of.name : "",
          .negligible = negligible_sds * anomaly_sds_[column]};
}

Measure WeatherMeasures::links_of(const std::vector<std::vector<float>>& anomalies) const {
  std::vector<std::string> pairs;
  std::vector<double> values;
  for (size_t c = 1; c < columns_.size(); ++c) {
    pairs.push_back(columns_[c - 1].name + ", " + columns_[c].name);
    values.push_back(series_correlation(anomalies[c - 1], anomalies[c], kFewestDays));
  }
  return {{.name = "weather_correlation",
           .topic = &kWeatherLinks,
           .title = "Correlation between the anomalies of two columns",
           .quantity = "correlation",
           .along = Abscissa::classes("columns", std::move(pairs)),
           .negligible = kNegligibleCorrelation},
          std::move(values)};
}

Measures WeatherMeasures::of(const WeatherDays& days) const {
  std::vector<int> months(days.columns.front().days());
  for (int64_t t = 0; t < std::ssize(months); ++t) {
    months[t] = month_of_day(days.columns.front().first_day + t);
  }
  std::vector<Seconds> windows(kWindowDays.size());
  std::ranges::transform(kWindowDays, windows.begin(), [](int64_t n) { return n * kDay; });

  std::array<Measures, 5> by_kind;  // so that those of one chart follow one another
  std::vector<std::vector<float>> anomalies;
  for (size_t c = 0; c < columns_.size(); ++c) {
    const std::vector<float>& own = anomalies.emplace_back(anomalies_of(c, days.columns[c]));
    const ByTimeOfYear year = by_time_of_year(days.columns[c], own, months, days.rain_mm);
    by_kind[0].push_back({statistic(c, "mean", kWeatherSeasons, "Mean", Abscissa::months(), 0.15),
                          year.monthly_means});
    by_kind[1].push_back({statistic(c, "sd", kWeatherSeasons,
                                    "Standard deviation of the anomalies of", seasons(), 0.05),
                          year.seasonal_sds});
    Statistic lagged = statistic(c, "autocorrelation", kWeatherPersistence, "Autocorrelation of",
                                 Abscissa::counting("lag", "days", kWeatherLags), 0);
    lagged.quantity = "correlation";
    lagged.unit = "";
    lagged.negligible = kNegligibleCorrelation;
    by_kind[2].push_back({std::move(lagged), autocorrelations(own)});
    by_kind[3].push_back(
        {statistic(c, "spell_sd", kWeatherPersistence, "Standard deviation of longer means of",
                   Abscissa::durations(windows), 0.05),
         window_sds(own)});
    by_kind[4].push_back({statistic(c, "wet_less_dry", kWeatherWithRain,
                                    "Days with 1 mm of rain less other days:", seasons(), 0.2),
                          year.wet_less_dry});
  }
  Measures measures;
  for (Measures& kind : by_kind) std::ranges::move(kind, std::back_inserter(measures));
  if (columns_.size() > 1) measures.push_back(links_of(anomalies));
  return measures;
}

}  // namespace ombros::report

#pragma once

#include <vector>

#include "methods/shared/weather/seasonal_cycle.hpp"
#include "report/rating/statistic.hpp"
#include "schema/weather.hpp"

namespace ombros::report {

inline constexpr Theme kWeatherTheme{
    "Weather",
    "The daily weather that goes with the rain. An anomaly is a day's value less the record's mean "
    "for that time of year."};

/// Some days of weather, observed or simulated, with the area's rain on them; NaN in gaps.
struct WeatherDays {
  std::vector<Daily> columns;
  Daily rain_mm;
};

/// The statistics by which weather is rated.
class WeatherMeasures {
 public:
  /// `observed` gives the seasonal means, and the scale of a negligible difference.
  WeatherMeasures(std::vector<WeatherColumn> columns, const WeatherDays& observed);

  [[nodiscard]] Measures of(const WeatherDays& days) const;

 private:
  [[nodiscard]] std::vector<float> anomalies_of(size_t column, const Daily& values) const;
  /// `negligible_sds` is in standard deviations of the column's anomalies.
  [[nodiscard]] Statistic statistic(size_t column, const std::string& name, const Topic& topic,
                                    const std::string& title, Abscissa along,
                                    double negligible_sds) const;
  [[nodiscard]] Measure links_of(const std::vector<std::vector<float>>& anomalies) const;

  std::vector<WeatherColumn> columns_;
  std::vector<SeasonalCycle> cycles_;
  std::vector<double> anomaly_sds_;
};

}  // namespace ombros::report

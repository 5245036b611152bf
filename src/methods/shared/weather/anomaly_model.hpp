#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/shared/daily.hpp"

namespace ombros {

/// How the standardised anomalies z of several weather columns follow the rain and their own past.
/// For each month, by least squares,
///     z(t) = A z(t - 1) + B m10(t - 1) + C m90(t - 1) + D f(rain around t) + e(t),
/// where m10 and m90 are running means of z that forget in 10 and 90 days: an autoregression with
/// warm and cold months and years. The residual e(t) is that of one observed day of the same month
/// and class of rain, in all columns at once, which keeps the links among them. A last map of
/// quantiles, found by a trial run, gives each month the record's distribution.
class AnomalyModel {
 public:
  /// The rain of so many days after a day bears on its weather.
  static constexpr int64_t kRainDaysAhead = 2;

  /// The columns share their days. Each month that is simulated needs days with rain and all of
  /// them.
  AnomalyModel(const std::vector<Daily>& anomalies, const Daily& rain_mm);

  /// One simulation, day after day.
  class Run {
   public:
    /// The rain outlives the run. A day without a value gets weather for any rain.
    Run(const AnomalyModel& model, const Daily& rain_mm);

    /// Fills those of the day's anomalies that are NaN; the others are given.
    void step(int64_t day, Random& random, std::span<double> anomalies);

   private:
    friend class AnomalyModel;
    void look_at_rain(int64_t day);
    void draw(int64_t day, Random& random);
    /// Takes `today_` into the past; a NaN counts as the last ten days' mean.
    void remember();

    const AnomalyModel& model_;
    const Daily& rain_mm_;
    std::vector<double> predictors_;  ///< of the rain, then z, m10 and m90 of every column
    std::vector<double> today_;
  };

 private:
  static constexpr int kRainClasses = 4;
  static constexpr int kKnots = 13;
  struct QuantileMap {
    std::array<double, kKnots> from{};
    std::array<double, kKnots> to{};
    [[nodiscard]] double operator()(double anomaly) const;
  };
  struct Month {
    std::vector<double> coefficients;  ///< (predictor, column)
    /// Rows of `residuals_` for each class of rain, and for unknown rain.
    std::array<std::vector<int32_t>, kRainClasses + 1> pools;
    std::vector<QuantileMap> maps;  ///< by column
  };
  /// The observed days that have rain and all columns.
  struct Sample {
    std::vector<int> months;
    std::vector<int> classes;
    std::vector<double> predictors;  ///< (day, predictor)
    std::vector<double> anomalies;   ///< (day, column)
  };

  [[nodiscard]] Sample sample_of(const std::vector<Daily>& anomalies, const Daily& rain_mm) const;
  void regress(const Sample& sample);
  void pool_residuals(const Sample& sample);
  void map_quantiles(const Sample& sample, const Daily& rain_mm);

  size_t columns_;
  size_t predictors_;
  double usual_wetness_ = 0;
  double usual_wet_share_ = 0;
  double widest_anomaly_ = 0;
  std::array<Month, 12> months_;
  std::vector<double> residuals_;  ///< (day, column)
};

}  // namespace ombros

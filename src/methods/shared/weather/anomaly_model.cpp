#include "methods/shared/weather/anomaly_model.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <stdexcept>

#include "methods/shared/direct_sampling/season.hpp"
#include "numerics/cholesky.hpp"
#include "numerics/normal.hpp"
#include "statistics/monthly.hpp"
#include "statistics/series.hpp"

namespace ombros {
namespace {

/// The first predictors. Wetness is mm / (mm + 2): cloud saturates long before rain does.
enum RainPredictor : uint8_t {
  kConstant,
  kWetnessYesterday,
  kWetnessToday,
  kWetnessTomorrow,
  kWetnessInTwoDays,
  kWetYesterday,
  kWetToday,
  kRecentWetness,
  kRainPredictors
};
constexpr double kHalfWetnessMm = 2;
constexpr float kWetDayMm = 1;
constexpr std::array kClassEdgesMm{0.1F, kWetDayMm, 5.0F};
constexpr double kShortMemoryDays = 10;
constexpr double kLongMemoryDays = 90;

/// A month's regression borrows from the whole year until it has so many days for each predictor.
constexpr double kDaysPerPredictor = 25;
/// Added to the diagonal, since columns such as tmin, tmax and their mean are nearly dependent.
constexpr double kRidge = 0.5;
constexpr size_t kLeastPoolDays = 20;
constexpr size_t kLeastQuantileDays = 250;
/// The trial knows a month's mean to about 0.02 sd. Neighbouring days add little, so few are kept.
constexpr int64_t kTrialDays = 220'000;
constexpr int64_t kTrialStride = 3;

/// A twelfth of the year, which is the calendar month to within two days.
int season_month(int64_t day) {
  return static_cast<int>(direct_sampling::season_phase(day) * kMonths);
}

int months_apart(int a, int b) { return std::min(std::abs(a - b), kMonths - std::abs(a - b)); }

int rain_class(float mm) {
  if (std::isnan(mm)) return kClassEdgesMm.size() + 1;
  return static_cast<int>(std::ranges::count_if(kClassEdgesMm, [&](float e) { return mm >= e; }));
}

/// The rows that `accepts` takes in a month, and in those beside it until there are `least`.
std::vector<int32_t> rows_around(int month, std::span<const int> months, size_t least,
                                 const auto& accepts) {
  std::vector<int32_t> rows;
  for (int apart = 0; apart <= kMonths / 2 && rows.size() < least; ++apart) {
    for (int32_t row = 0; row < std::ssize(months); ++row) {
      if (months_apart(months[row], month) == apart && accepts(row)) rows.push_back(row);
    }
  }
  return rows;
}

/// Solves L L' x = values in place.
void solve_factored(const Matrix<double>& factor, std::span<double> values) {
  solve_lower(factor, values);
  for (auto i = std::ssize(values) - 1; i >= 0; --i) {
    values[i] /= factor[i][i];
    for (int64_t j = 0; j < i; ++j) values[j] -= factor[i][j] * values[i];
  }
}

}  // namespace

AnomalyModel::Run::Run(const AnomalyModel& model, const Daily& rain_mm)
    : model_(model), rain_mm_(rain_mm), predictors_(model.predictors_), today_(model.columns_) {
  predictors_[kConstant] = 1;
  predictors_[kRecentWetness] = model.usual_wetness_;
}

void AnomalyModel::Run::look_at_rain(int64_t day) {
  for (int lag = -1; lag <= kRainDaysAhead; ++lag) {
    const float mm = rain_mm_.on(day + lag);
    const bool is_known = !std::isnan(mm);
    predictors_[kWetnessToday + lag] =
        is_known ? mm / (mm + kHalfWetnessMm) : model_.usual_wetness_;
    if (lag > 0) continue;
    predictors_[kWetToday + lag] =
        is_known ? static_cast<double>(mm >= kWetDayMm) : model_.usual_wet_share_;
  }
  predictors_[kRecentWetness] +=
      (predictors_[kWetnessYesterday] - predictors_[kRecentWetness]) / kShortMemoryDays;
}

void AnomalyModel::Run::draw(int64_t day, Random& random) {
  look_at_rain(day);
  const Month& month = model_.months_[season_month(day)];
  const std::vector<int32_t>& pool = month.pools[rain_class(rain_mm_.on(day))];
  const size_t columns = today_.size();
  std::copy_n(&model_.residuals_[pool[random.below(std::ssize(pool))] * columns], columns,
              today_.begin());
  for (size_t p = 0; p < predictors_.size(); ++p) {
    for (size_t c = 0; c < columns; ++c) {
      today_[c] += month.coefficients[p * columns + c] * predictors_[p];
    }
  }
  // A column that is mostly a trend would otherwise wander off.
  for (double& z : today_) z = std::clamp(z, -model_.widest_anomaly_, model_.widest_anomaly_);
}

void AnomalyModel::Run::remember() {
  for (size_t c = 0; c < today_.size(); ++c) {
    double* past = &predictors_[kRainPredictors + 3 * c];
    past[0] = std::isnan(today_[c]) ? past[1] : today_[c];
    past[1] += (past[0] - past[1]) * (1 / kShortMemoryDays);
    past[2] += (past[0] - past[2]) * (1 / kLongMemoryDays);
    if (std::isnan(today_[c])) past[1] *= 1 - 1 / kShortMemoryDays;  // a long gap forgets
  }
}

void AnomalyModel::Run::step(int64_t day, Random& random, std::span<double> anomalies) {
  assert(anomalies.size() == today_.size());
  draw(day, random);
  const std::vector<QuantileMap>& maps = model_.months_[season_month(day)].maps;
  for (size_t c = 0; c < today_.size(); ++c) {
    if (std::isnan(anomalies[c])) {
      anomalies[c] = maps[c](today_[c]);
    } else {
      today_[c] = std::clamp(anomalies[c], -model_.widest_anomaly_, model_.widest_anomaly_);
    }
  }
  remember();
}

// Linear between the knots, and beyond them with the slope of the outer two intervals.
double AnomalyModel::QuantileMap::operator()(double anomaly) const {
  const auto above = std::ranges::count_if(from, [&](double knot) { return knot < anomaly; });
  const auto low = above == kKnots ? kKnots - 3 : std::max<int64_t>(above - 1, 0);
  const auto high = above == 0 ? 2 : std::min<int64_t>(above, kKnots - 1);
  const double width = from[high] - from[low];
  return to[low] + (width > 0 ? (anomaly - from[low]) / width * (to[high] - to[low]) : 0);
}

AnomalyModel::AnomalyModel(const std::vector<Daily>& anomalies, const Daily& rain_mm)
    : columns_(anomalies.size()), predictors_(kRainPredictors + 3 * columns_) {
  const auto rain_days = static_cast<double>(rain_mm.known_days());
  for (const float mm : rain_mm.values) {
    if (std::isnan(mm)) continue;
    usual_wetness_ += mm / (mm + kHalfWetnessMm) / rain_days;
    usual_wet_share_ += mm >= kWetDayMm ? 1 / rain_days : 0;
  }
  const Sample sample = sample_of(anomalies, rain_mm);
  assert(!sample.months.empty());
  for (const double z : sample.anomalies) widest_anomaly_ = std::max(widest_anomaly_, std::abs(z));
  widest_anomaly_ += 1;
  regress(sample);
  pool_residuals(sample);
  map_quantiles(sample, rain_mm);
}

AnomalyModel::Sample AnomalyModel::sample_of(const std::vector<Daily>& anomalies,
                                             const Daily& rain_mm) const {
  Sample sample;
  Run run(*this, rain_mm);
  for (int64_t day = anomalies.front().first_day; day < anomalies.front().end_day(); ++day) {
    run.look_at_rain(day);
    for (size_t c = 0; c < columns_; ++c) run.today_[c] = anomalies[c].on(day);
    if (!std::isnan(rain_mm.on(day)) &&
        std::ranges::none_of(run.today_, [](double z) { return std::isnan(z); })) {
      sample.months.push_back(season_month(day));
      sample.classes.push_back(rain_class(rain_mm.on(day)));
      std::ranges::copy(run.predictors_, std::back_inserter(sample.predictors));
      std::ranges::copy(run.today_, std::back_inserter(sample.anomalies));
    }
    run.remember();
  }
  return sample;
}

// Weighted least squares: a month's own days count fully, and those of the two beside it half.
void AnomalyModel::regress(const Sample& sample) {
  const size_t width = predictors_ + columns_;
  // X'X beside X'z, of each month's days. The first entry counts them.
  std::vector<std::vector<double>> products(kMonths, std::vector<double>(predictors_ * width));
  for (size_t row = 0; row < sample.months.size(); ++row) {
    const double* x = &sample.predictors[row * predictors_];
    const double* z = &sample.anomalies[row * columns_];
    for (size_t i = 0; i < predictors_; ++i) {
      double* sums = &products[sample.months[row]][i * width];
      for (size_t j = 0; j <= i; ++j) sums[j] += x[i] * x[j];
      for (size_t c = 0; c < columns_; ++c) sums[predictors_ + c] += x[i] * z[c];
    }
  }
  const auto size = static_cast<int64_t>(predictors_);
  for (int month = 0; month < kMonths; ++month) {
    const auto weight_of = [&](int other) {
      return std::max(0.0, 1 - 0.5 * months_apart(month, other));
    };
    double lacking_days = kDaysPerPredictor * static_cast<double>(size);
    for (int m = 0; m < kMonths; ++m) lacking_days -= weight_of(m) * products[m][0];
    const double borrowed = std::max(0.0, lacking_days / static_cast<double>(sample.months.size()));
    std::vector<double> sums(predictors_ * width);
    for (int m = 0; m < kMonths; ++m) {
      const double weight = std::min(1.0, weight_of(m) + borrowed);
      for (size_t i = 0; i < sums.size(); ++i) sums[i] += weight * products[m][i];
    }
    Matrix<double> factor(size, size);
    for (int64_t i = 0; i < size; ++i) {
      std::copy_n(&sums[i * width], i + 1, factor[i]);
      factor[i][i] += kRidge;
    }
    if (!factor_cholesky(factor)) throw std::logic_error("the weather's regression is singular");
    months_[month].coefficients.resize(predictors_ * columns_);
    std::vector<double> solution(predictors_);
    for (size_t c = 0; c < columns_; ++c) {
      for (size_t p = 0; p < predictors_; ++p) solution[p] = sums[p * width + predictors_ + c];
      solve_factored(factor, solution);
      for (size_t p = 0; p < predictors_; ++p) {
        months_[month].coefficients[p * columns_ + c] = solution[p];
      }
    }
  }
}

void AnomalyModel::pool_residuals(const Sample& sample) {
  residuals_ = sample.anomalies;
  for (size_t row = 0; row < sample.months.size(); ++row) {
    const std::vector<double>& coefficients = months_[sample.months[row]].coefficients;
    for (size_t i = 0; i < coefficients.size(); ++i) {
      residuals_[row * columns_ + i % columns_] -=
          coefficients[i] * sample.predictors[row * predictors_ + i / columns_];
    }
  }
  for (int month = 0; month < kMonths; ++month) {
    auto& pools = months_[month].pools;
    pools.back() = rows_around(month, sample.months, kLeastPoolDays, [](int32_t) { return true; });
    for (int kind = 0; kind < kRainClasses; ++kind) {
      pools[kind] = rows_around(month, sample.months, kLeastPoolDays,
                                [&](int32_t row) { return sample.classes[row] == kind; });
      if (pools[kind].size() < kLeastPoolDays) pools[kind] = pools.back();
    }
  }
}

// The trial goes through the observed rain again and again. Its stream is fixed, so that the model
// depends on the record alone.
void AnomalyModel::map_quantiles(const Sample& sample, const Daily& rain_mm) {
  std::vector<std::vector<float>> tried(kMonths * columns_);
  Random random(0, "weather trial");
  Run run(*this, rain_mm);
  for (int64_t t = 0; t < kTrialDays; ++t) {
    const int64_t day = rain_mm.first_day + t % rain_mm.days();
    run.draw(day, random);
    run.remember();
    for (size_t c = 0; c < columns_ && t % kTrialStride == 0; ++c) {
      tried[season_month(day) * columns_ + c].push_back(static_cast<float>(run.today_[c]));
    }
  }
  std::array<double, kKnots> probabilities{};
  for (int k = 0; k < kKnots; ++k) probabilities[k] = normal_cdf(0.2 * (2 * k + 1 - kKnots));
  for (int month = 0; month < kMonths; ++month) {
    const std::vector<int32_t> rows =
        rows_around(month, sample.months, kLeastQuantileDays, [](int32_t) { return true; });
    for (size_t c = 0; c < columns_; ++c) {
      std::vector<float> observed;
      observed.reserve(rows.size());
      for (const int32_t row : rows) {
        observed.push_back(static_cast<float>(sample.anomalies[row * columns_ + c]));
      }
      const std::vector<float>& simulated = tried[month * columns_ + c];
      QuantileMap& map = months_[month].maps.emplace_back();
      std::ranges::copy(quantiles(observed, probabilities), map.to.begin());
      std::ranges::copy(quantiles(simulated.empty() ? observed : simulated, probabilities),
                        map.from.begin());
    }
  }
}

}  // namespace ombros

#include "report/levels/bands.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "report/rating/rating.hpp"
#include "statistics/gev.hpp"
#include "statistics/independent_events.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

/// Nine tenths of a normal distribution lie within so many standard deviations.
constexpr double kNinetyPercent = 1.645;

/// Adds the error that the record leaves, which is independent of the simulation's.
void widen(Level& level, double record_low, double record_high) {
  const double depth = level.depth;
  level.low = std::max(0.0, depth - std::hypot(depth - record_low, depth - level.sampling_low));
  level.high = depth + std::hypot(record_high - depth, level.sampling_high - depth);
}

/// The standard deviation of the mean of `years` consecutive values. Overlapping batch means let
/// it allow for wet and dry years that come in runs.
double error_of_mean(std::span<const double> yearly, double years) {
  const int64_t count = std::ssize(yearly);
  const int64_t batch =
      std::clamp<int64_t>(std::min(std::llround(years), 30LL), 1, std::max<int64_t>(1, count / 8));
  const double centre = mean(yearly);
  double sum = 0;
  double squares = 0;
  for (int64_t i = 0; i < count; ++i) {
    sum += yearly[i] - (i < batch ? centre : yearly[i - batch]);
    if (i + 1 >= batch) squares += sum * sum;
  }
  const auto n = static_cast<double>(count);
  const auto b = static_cast<double>(batch);
  return std::sqrt(squares * n / (b * (n - b + 1) * (n - b)) / years);
}

/// What `record_years` of annual maxima can tell of a level: the spread of the GEV fits to many
/// records of that length, drawn from the GEV of all simulated years.
///
/// A method knows more of the tail than a free fit does, from all the wet days or from what rain
/// is like the world over. That is taken as a normal prior on the shape, of deviation p. It leaves
/// of a fit's error in the shape, whose variance is v = 0.65 / years, the share
///     sqrt(p^2 / (p^2 + v))
class RecordFits {
 public:
  RecordFits(std::span<const double> maxima, double record_years) {
    constexpr int64_t kRecords = 400;
    constexpr double kUsualShape = 0.1;
    constexpr double kShapePrior = 0.15;
    Gev truth = Gev::fit(maxima);
    if (record_years <= 0 || std::isnan(truth.shape)) return;
    // The model's own shape is uncertain too, and one whose tail ends is not surer for that.
    truth = truth.with_shape(std::midpoint(kUsualShape, std::clamp(truth.shape, 0.0, 0.3)));
    // Fits to fewer years are erratic, and more cost time. Errors go with 1 / sqrt(years).
    std::vector<double> record(std::clamp(std::llround(record_years), 20LL, 100LL));
    stretch_ = std::sqrt(static_cast<double>(record.size()) / record_years);
    const double share =
        kShapePrior / std::hypot(kShapePrior, std::sqrt(0.65 / static_cast<double>(record.size())));
    Random random(0, "records for a band");
    for (int64_t r = 0; r < kRecords; ++r) {
      for (double& depth : record) depth = truth.at_gumbel_variate(-std::log(random.exponential()));
      std::ranges::sort(record);
      const Gev fit = Gev::fit(record);
      fits_.push_back(fit.with_shape(std::lerp(truth.shape, fit.shape, share)));
    }
  }

  /// Nine fits in ten lie within this factor of the truth.
  [[nodiscard]] double factor_at(double return_period) const {
    std::vector<double> levels;
    levels.reserve(fits_.size());
    for (const Gev& fit : fits_) levels.push_back(fit.level(return_period));
    levels = sorted_known(levels);
    if (levels.empty()) return 1;
    const double high = quantile_of_sorted(levels, 0.95);
    // In a desert the fits to a common level can fall below 0.
    const double ratio = high / std::max(quantile_of_sorted(levels, 0.05), 0.01 * high);
    return high > 0 ? std::pow(ratio, stretch_ / 2) : 1;
  }

 private:
  std::vector<Gev> fits_;
  double stretch_ = 1;
};

// The number of years that pass a level is binomial.
std::vector<Level> annual_levels(const ExtremeSample& sample, std::span<const double> periods,
                                 double record_years) {
  const std::vector<double> maxima = sorted_known(to_doubles(sample.yearly_mm));
  const auto years = static_cast<double>(maxima.size());
  const RecordFits fits(maxima, record_years);
  std::vector<Level> levels(periods.size());
  for (size_t p = 0; p < periods.size(); ++p) {
    const double chance = 1 / periods[p];
    if (years * std::min(chance, 1 - chance) < kFewestExceedances - 1e-9) continue;
    const double error = kNinetyPercent * std::sqrt(chance * (1 - chance) / years);
    Level& level = levels[p];
    level.depth = return_level(maxima, periods[p]);
    level.sampling_low = return_level(maxima, 1 / (chance + error));
    level.sampling_high = return_level(maxima, 1 / (chance - error));
    const double factor = fits.factor_at(periods[p]);
    widen(level, level.depth / factor, level.depth * factor);
  }
  return levels;
}

/// The roots u of the yearly extremes are near enough to normal, with mean m and deviation s. A
/// record puts the root of a level at m + z s, and its error is that of the mean of the yearly
///     u + z (u - m)^2 / (2 s)
void widen_by_moments(Level& level, std::span<const float> yearly_mm, double record_years) {
  std::vector<double> roots = to_doubles(yearly_mm);
  for (double& value : roots) value = std::sqrt(std::max(0.0, value));
  const double centre = mean(roots);
  const double spread = variance(roots);
  if (record_years <= 0 || !(spread > 0)) return widen(level, level.depth, level.depth);
  const double root = std::sqrt(std::max(0.0, level.depth));
  for (double& u : roots) u += (root - centre) * (u - centre) * (u - centre) / (2 * spread);
  const double error = kNinetyPercent * error_of_mean(roots, record_years);
  widen(level, std::pow(std::max(0.0, root - error), 2), std::pow(root + error, 2));
}

// The number of events that reach a level is Poisson.
std::vector<Level> event_levels(const ExtremeSample& sample, const LevelRow& row,
                                std::span<const double> periods, double record_years) {
  std::vector<double> events = sorted_known(to_doubles(sample.events_mm));
  if (!row.is_drought()) std::ranges::reverse(events);
  const double years = sample.event_years;
  const double most_rate = 1 / (kFewestDurationsApart * Span{0, row.duration.length}.years());
  std::vector<Level> levels(periods.size());
  for (size_t p = 0; p < periods.size(); ++p) {
    const double rate = row.is_drought() ? 1 / periods[p] : storm_rate(periods[p]);
    // The first window of each member is lost, which must not cost a whole column.
    const auto whole_years = std::max(years, static_cast<double>(sample.yearly_mm.size()));
    if (rate * whole_years < kFewestExceedances - 1e-9 || rate > most_rate) continue;
    const double error = kNinetyPercent * std::sqrt(rate / years);
    const double rarer = event_level(events, years, rate - error);
    const double commoner = event_level(events, years, rate + error);
    if (std::isnan(rarer + commoner)) continue;
    levels[p] = {.depth = event_level(events, years, rate),
                 .sampling_low = std::min(rarer, commoner),
                 .sampling_high = std::max(rarer, commoner)};
    widen_by_moments(levels[p], sample.yearly_mm, record_years);
  }
  return levels;
}

}  // namespace

std::vector<Level> levels_of(const ExtremeSample& sample, const LevelRow& row,
                             std::span<const double> return_periods, double record_years) {
  return row.uses_events() ? event_levels(sample, row, return_periods, record_years)
                           : annual_levels(sample, return_periods, record_years);
}

Level mean_level(std::span<const double> yearly_mm, double record_years) {
  if (yearly_mm.size() < kFewestSamples) return {};
  const auto error_over = [&](double years) {
    return years > 0 ? kNinetyPercent * error_of_mean(yearly_mm, years) : 0;
  };
  const double depth = mean(yearly_mm);
  const double sampling = error_over(static_cast<double>(yearly_mm.size()));
  Level level{.depth = depth,
              .sampling_low = std::max(0.0, depth - sampling),
              .sampling_high = depth + sampling};
  widen(level, depth - error_over(record_years), depth + error_over(record_years));
  return level;
}

}  // namespace ombros::report

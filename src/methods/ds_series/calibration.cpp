#include "methods/ds_series/calibration.hpp"

#include <algorithm>
#include <array>

#include "core/bytes.hpp"
#include "statistics/sample.hpp"

namespace ombros::ds_series {
namespace {

constexpr int64_t kLeastWholeYears = 8;
constexpr int64_t kLeastItemDays = 20000;

/// Each round's share of the trials: the later ones start closer, so they count for more.
constexpr std::array kRoundShares{0.1, 0.2, 0.3, 0.4};
/// The trials are as long as it takes for this standard error in the mean, within these limits.
constexpr double kMeanError = 0.0035;
constexpr double kLeastTrialYears = 1000;
constexpr double kMostTrialYears = 16000;

// The slopes were between 0.5 and 0.8, and -0.13 and -0.15, in climates from desert to
// tropical. An error in them only slows the approach.
constexpr double kMeanPerWeight = 0.75;           ///< d ln(mean) / d heavy_weight
constexpr double kVariationPerThreshold = -0.15;  ///< d ln(variation) / d ln(threshold)
constexpr Range kWeights{-0.1, 0.3};
constexpr Range kThresholds{0.03, 1};

}  // namespace

Calibration::Calibration(const Plan& plan, const Options& options, const Variables& variables,
                         uint64_t seed)
    : plan_(plan),
      options_(options),
      variables_(variables),
      seed_(seed),
      observed_(statistics(plan.training_mm.values)),
      runs_per_item_(ceil_div(kLeastItemDays, plan.training_mm.days())) {
  if (!options.calibrate) return;
  const double variation =
      std::isnan(observed_.annual_variation) ? 0.3 : observed_.annual_variation;
  const double years =
      std::clamp(std::pow(variation / kMeanError, 2), kLeastTrialYears, kMostTrialYears);
  items_ = years * kYearDays / static_cast<double>(runs_per_item_ * plan.training_mm.days());
}

int64_t Calibration::items_in(int64_t round) const {
  return static_cast<int64_t>(std::ceil(items_ * kRoundShares[round]));
}

int64_t Calibration::trial_days() const {
  int64_t items = 0;
  for (int64_t round = 0; round < std::ssize(kRoundShares); ++round) items += items_in(round);
  return items * runs_per_item_ * plan_.training_mm.days();
}

Calibration::Statistics Calibration::statistics(const std::vector<float>& rain_mm) const {
  const Daily& record = plan_.training_mm;
  std::vector<double> masked_mm = to_doubles(rain_mm);
  for (int64_t t = 0; t < record.days(); ++t) {
    if (std::isnan(record.values[t])) masked_mm[t] = kUnknown;
  }
  std::vector<double> annual_mm;
  for (int64_t year = date_of(record.first_day * kDay).year;; ++year) {
    const int64_t first = start_of({year, 1, 1}) / kDay - record.first_day;
    if (first + kYearDays > record.days()) break;
    if (first < 0 || 10 * record.known_days(record.first_day + first, kYearDays) < 8 * kYearDays)
      continue;
    annual_mm.push_back(mean(std::span(masked_mm).subspan(first, kYearDays)));
  }
  const double mean_mm = mean(masked_mm);
  const bool has_years = std::ssize(annual_mm) >= kLeastWholeYears;
  return {mean_mm, has_years ? std::sqrt(variance(annual_mm)) / mean_mm : kUnknown};
}

std::optional<Stage> Calibration::next(const History& history) const {
  const int64_t round = std::ssize(history);
  if (!options_.calibrate || round == std::ssize(kRoundShares)) return std::nullopt;
  const auto run = [this, round, sampler = variables_.sampler(tuning(history), false)](
                       int64_t item, Context& context) {
    std::vector<double> means_mm;
    std::vector<double> variations;
    for (int64_t trial = 0; trial < runs_per_item_; ++trial) {
      const Random random(seed_, "ds-series trial", round, item, trial);
      std::vector<float> rain_mm;
      for (const int32_t day : sampler.simulate(variables_.target(false), random, context)) {
        rain_mm.push_back(plan_.training_mm.values[day]);
      }
      const Statistics found = statistics(rain_mm);
      means_mm.push_back(found.mean_mm);
      variations.push_back(found.annual_variation);
    }
    return to_bytes(mean(means_mm), mean(variations));
  };
  return Stage{"calibrating", items_in(round), run};
}

Calibration::Statistics Calibration::simulated(const StageResults& round) {
  std::vector<double> means_mm(round.items.size());
  std::vector<double> variations(round.items.size());
  for (size_t i = 0; i < round.items.size(); ++i)
    from_bytes(round.items[i], means_mm[i], variations[i]);
  return {mean(means_mm), mean(variations)};
}

Tuning Calibration::tuning(const History& history) const {
  Tuning tuning{0, options_.moving_average.threshold};
  double items_so_far = 0;
  for (const StageResults& round : history) {
    const Statistics found = simulated(round);
    items_so_far += static_cast<double>(round.items.size());
    const double pull = static_cast<double>(round.items.size()) / items_so_far;
    const double mean_error = std::log(found.mean_mm / observed_.mean_mm);
    tuning.heavy_weight = std::clamp(tuning.heavy_weight - pull * mean_error / kMeanPerWeight,
                                     kWeights.low, kWeights.high);
    const double variation_error = std::log(found.annual_variation / observed_.annual_variation);
    if (!options_.fits_average_threshold || !std::isfinite(variation_error)) continue;
    tuning.average_threshold = std::clamp(
        tuning.average_threshold * std::exp(-pull * variation_error / kVariationPerThreshold),
        kThresholds.low, kThresholds.high);
  }
  return tuning;
}

}  // namespace ombros::ds_series

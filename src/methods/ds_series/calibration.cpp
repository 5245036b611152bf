#include "methods/ds_series/calibration.hpp"

#include <algorithm>
#include <array>
#include <numeric>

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
constexpr double kMostTrialYears = 8000;

// The slopes are typical of climates from desert to tropical. An error in them only slows the
// approach.
constexpr double kMeanPerWeight = 1.3;            ///< d ln(mean) / d heavy_weight
constexpr double kVariationPerThreshold = -0.15;  ///< d ln(variation) / d ln(threshold)
constexpr double kDrySpellPerThreshold = -0.15;   ///< d ln(dry spell) / d ln(threshold)
constexpr Range kWeights{-0.1, 0.3};
constexpr Range kThresholds{0.03, 1};

/// The calendar years that have two thirds of their days, as with a gauge that is not read at
/// weekends.
std::vector<int64_t> whole_years_of(const Daily& record) {
  std::vector<int64_t> firsts;
  for (int64_t year = date_of(record.first_day * kDay).year;; ++year) {
    const int64_t day = start_of({year, 1, 1}) / kDay;
    if (day + kYearDays > record.end_day()) return firsts;
    if (day >= record.first_day && 3 * record.known_days(day, kYearDays) >= 2 * kYearDays) {
      firsts.push_back(day - record.first_day);
    }
  }
}

Calibration::Statistics mean_statistics(const std::vector<Calibration::Statistics>& all) {
  Calibration::Statistics sum;
  const auto count = static_cast<double>(all.size());
  for (const Calibration::Statistics& one : all) {
    sum.mean_mm += one.mean_mm / count;
    sum.annual_variation += one.annual_variation / count;
    sum.dry_spell_days += one.dry_spell_days / count;
  }
  return sum;
}

/// One Newton step on the logarithm of a threshold, shortened by `pull`.
void move_threshold(double& threshold, double found_over_target, double slope, double pull) {
  const double error = std::log(found_over_target);
  if (!std::isfinite(error)) return;
  threshold =
      std::clamp(threshold * std::exp(-pull * error / slope), kThresholds.low, kThresholds.high);
}

}  // namespace

Calibration::Calibration(const Plan& plan, const Record& record, const Variables& variables)
    : record_mm_(record.rain.mean_mm),
      wet_share_(record.rain.wet_share),
      options_(plan.options),
      fits_dry_spells_(plan.options.dry_spell.fits_threshold && plan.known_mm.empty()),
      variables_(variables),
      seed_(plan.experiment.seed),
      whole_years_(whole_years_of(record_mm_)),
      runs_per_item_(ceil_div(kLeastItemDays, record_mm_.days())) {
  std::vector<int32_t> in_order(record_mm_.days());
  std::iota(in_order.begin(), in_order.end(), 0);
  observed_ = statistics(in_order);
  if (!options_.calibrate) return;
  const double variation =
      std::isnan(observed_.annual_variation) ? 0.3 : observed_.annual_variation;
  const double years =
      std::clamp(std::pow(variation / kMeanError, 2), kLeastTrialYears, kMostTrialYears);
  items_ = years * kYearDays / static_cast<double>(runs_per_item_ * record_mm_.days());
}

int64_t Calibration::items_in(int64_t round) const {
  return static_cast<int64_t>(std::ceil(items_ * kRoundShares[round]));
}

int64_t Calibration::trial_days() const {
  int64_t items = 0;
  for (int64_t round = 0; round < std::ssize(kRoundShares); ++round) items += items_in(round);
  return items * runs_per_item_ * record_mm_.days();
}

Calibration::Statistics Calibration::statistics(std::span<const int32_t> sources) const {
  std::vector<double> rain_mm(sources.size(), kUnknown);
  int64_t spell = 0;
  int64_t dry_days = 0;
  int64_t squared_spells = 0;
  for (size_t t = 0; t < sources.size(); ++t) {
    const bool is_seen = sources[t] >= 0 && !std::isnan(record_mm_.values[t]);
    if (is_seen) rain_mm[t] = record_mm_.values[sources[t]];
    const auto is_dry = static_cast<int64_t>(is_seen && wet_share_.values[sources[t]] < 0.5);
    squared_spells += is_dry * (2 * spell + 1);  // (n + 1)^2 - n^2
    spell = is_dry * (spell + 1);
    dry_days += is_dry;
  }
  std::vector<double> annual_mm;
  annual_mm.reserve(whole_years_.size());
  for (const int64_t first : whole_years_) {
    annual_mm.push_back(mean(std::span(rain_mm).subspan(first, kYearDays)));
  }
  const double mean_mm = mean(rain_mm);
  const bool has_years = std::ssize(annual_mm) >= kLeastWholeYears;
  return {mean_mm, has_years ? std::sqrt(variance(annual_mm)) / mean_mm : kUnknown,
          static_cast<double>(squared_spells) / static_cast<double>(dry_days)};
}

std::optional<Stage> Calibration::next(const History& history) const {
  const int64_t round = std::ssize(history);
  if (!options_.calibrate || round == std::ssize(kRoundShares)) return std::nullopt;
  const auto run = [this, round, sampler = variables_.sampler(result(history).tuning)](
                       int64_t item, Context& context) {
    std::vector<Statistics> found;
    found.reserve(runs_per_item_);
    for (int64_t trial = 0; trial < runs_per_item_; ++trial) {
      const Random random(seed_, "ds-series trial", round, item, trial);
      found.push_back(statistics(variables_.simulate(
          sampler, {record_mm_.first_day, record_mm_.days()}, false, random, context)));
    }
    return to_bytes(mean_statistics(found));
  };
  const double later_share =
      std::accumulate(kRoundShares.begin() + round + 1, kRoundShares.end(), 0.0);
  return Stage{"calibrating", items_in(round), run, later_share / kRoundShares[round]};
}

Calibration::Statistics Calibration::simulated(const StageResults& round) {
  std::vector<Statistics> found(round.items.size());
  std::ranges::transform(round.items, found.begin(),
                         [](const Bytes& item) { return from_bytes<Statistics>(item); });
  return mean_statistics(found);
}

Calibrated Calibration::result(const History& history) const {
  Tuning tuning{0, options_.moving_average.threshold, options_.dry_spell.threshold};
  double items_so_far = 0;
  for (const StageResults& round : history) {
    const Statistics found = simulated(round);
    items_so_far += static_cast<double>(round.items.size());
    const double pull = static_cast<double>(round.items.size()) / items_so_far;
    const double mean_error = std::log(found.mean_mm / observed_.mean_mm);
    tuning.heavy_weight = std::clamp(tuning.heavy_weight - pull * mean_error / kMeanPerWeight,
                                     kWeights.low, kWeights.high);
    if (options_.moving_average.fits_threshold) {
      move_threshold(tuning.average_threshold, found.annual_variation / observed_.annual_variation,
                     kVariationPerThreshold, pull);
    }
    if (fits_dry_spells_) {
      move_threshold(tuning.dry_spell_threshold, found.dry_spell_days / observed_.dry_spell_days,
                     kDrySpellPerThreshold, pull);
    }
  }
  return {tuning, history.empty() ? std::nullopt : std::optional(simulated(history.back()))};
}

}  // namespace ombros::ds_series

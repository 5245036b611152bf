#include "methods/shared/direct_sampling/series_training.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "core/calendar.hpp"
#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::direct_sampling {
namespace {

constexpr int64_t kRows = 366;
/// The score of the largest distance, 1, in the variable with the least threshold.
constexpr double kTopScore = 32000;
/// The delay of a day of weight 1, which leaves its key as it is.
constexpr double kPlainDelay = 1 << 15;

/// Turns a sum of distances of at most `most` into distance / threshold, on the common scale.
Pattern scaling(bool categorical, int most, double score_of_most, int64_t acceptable) {
  const int shift = std::countl_zero(static_cast<uint16_t>(most));
  const auto factor = static_cast<uint16_t>(65536 * score_of_most / (most << shift));
  const int64_t within = (((acceptable + 1) << 16U) - 1) / std::max(1, int{factor}) >> shift;
  return {{},    categorical, static_cast<uint16_t>(most),
          shift, factor,      static_cast<uint16_t>(std::min<int64_t>(most, within))};
}

/// Of the patch that starts on a day; 0 if one of its days cannot be copied.
double patch_weight(const SeriesSetup& setup, int64_t first) {
  double sum = 1;
  for (int64_t day = first; day < first + setup.patch_days; ++day) {
    const auto is_lacking = [&](const SeriesVariable& variable) {
      return variable.copied && std::isnan(variable.training[day]);
    };
    if (day >= std::ssize(setup.variables.front().training)) return 0;
    const double weight = setup.weights.empty() ? 1 : setup.weights[day];
    if (weight <= 0 || std::ranges::any_of(setup.variables, is_lacking)) return 0;
    sum += weight - 1;
  }
  return std::max(sum, 0.5);
}

}  // namespace

SeriesTraining::SeriesTraining(const SeriesSetup& setup)
    : days_(std::ssize(setup.variables.at(0).training)),
      patch_days_(setup.patch_days),
      share_(static_cast<uint16_t>(std::ceil(setup.scan_fraction * kKeys))) {
  auto year = static_cast<int64_t>(std::floor(static_cast<double>(setup.first_day) / kYearDays));
  while (year_starts_.empty() || year_starts_.back() < days_) {
    const double start = std::floor(static_cast<double>(year++) * kYearDays + 0.5);
    year_starts_.push_back(static_cast<int32_t>(static_cast<int64_t>(start) - setup.first_day));
  }
  years_ = std::ssize(year_starts_) - 1;

  delays_.resize(ceil_div(kRows * years_, kBatch) * kBatch);
  for (int64_t candidate = 0; candidate < kRows * years_; ++candidate) {
    const int32_t day = day_of(candidate);
    if (day < 0 || day >= std::min<int64_t>(days_, year_starts_[candidate % years_ + 1])) continue;
    const double weight = patch_weight(setup, day);
    if (weight == 0) continue;
    delays_[candidate] = static_cast<uint16_t>(std::clamp(kPlainDelay / weight, 2048.0, 65535.0));
  }

  const auto [first_wave, second_wave] = setup.season;
  double least = std::min(first_wave.threshold, second_wave.threshold);
  for (const SeriesVariable& variable : setup.variables) {
    least = std::min(least, variable.neighbourhood.threshold);
  }
  acceptable_ = static_cast<uint16_t>(kTopScore * least);
  for (const SeriesVariable& variable : setup.variables) {
    const int top = Quantiser::top_for(variable.neighbourhood.neighbours);
    add_plane(variable,
              variable.categorical ? Quantiser(0, Quantiser::kGap - 1, Quantiser::kGap - 1)
                                   : Quantiser::over(variable.training, top),
              least);
  }
  for (const int wave : {0, 1}) {
    SeriesVariable season{std::vector<float>(days_), setup.season[wave], false, false};
    for (int64_t day = 0; day < days_; ++day) {
      season.training[day] = static_cast<float>(season_wave(setup.first_day + day, wave));
    }
    add_plane(season, Quantiser(0, 1, Quantiser::top_for(season.neighbourhood.neighbours)), least);
  }

  // Days d years apart differ by 2 d in one wave at least. If the waves are averaged over
  // neighbours, that can be either wave at each, and only their sum is bounded.
  const double threshold = first_wave.neighbours == 1 && second_wave.neighbours == 1
                               ? std::max(first_wave.threshold, second_wave.threshold)
                               : first_wave.threshold + second_wave.threshold;
  season_days_per_score_ = threshold / (kTopScore * least) * kYearDays / 2;
}

void SeriesTraining::add_plane(const SeriesVariable& variable, const Quantiser& quantiser,
                               double least_threshold) {
  Plane plane{variable.neighbourhood, variable.categorical, variable.copied, quantiser};
  int& radius = plane.neighbourhood.radius;
  radius = static_cast<int>(std::min<int64_t>(radius, std::max((days_ - kRows) / 2, days_ / 4)));

  std::vector<int16_t> by_day(days_);
  std::ranges::transform(variable.training, by_day.begin(), quantiser);
  plane.rows.assign(slots() + (2 * radius + patch_days_) * years_, Quantiser::kGap);
  for (int64_t row = -radius; row < kRows + radius + patch_days_; ++row) {
    for (int64_t year = 0; year < years_; ++year) {
      const int64_t day = year_starts_[year] + row;
      if (day >= 0 && day < days_) plane.rows[(radius + row) * years_ + year] = by_day[day];
    }
  }

  plane.scalings.resize(1);
  for (int found = 1; found <= plane.neighbourhood.neighbours; ++found) {
    plane.scalings.push_back(
        scaling(plane.categorical, found * (plane.categorical ? 1 : quantiser.top()),
                kTopScore * least_threshold / plane.neighbourhood.threshold, acceptable_));
  }
  planes_.push_back(std::move(plane));
}

int64_t SeriesTraining::candidate_of(int32_t day) const {
  assert(day >= 0 && day < days_);
  const auto year = std::ranges::upper_bound(year_starts_, day) - year_starts_.begin() - 1;
  return (day - year_starts_[year]) * years_ + year;
}

SeriesTraining::Batches SeriesTraining::season_batches(double phase, double score) const {
  const int64_t all = slots() / kBatch;
  // Half a day for the rounding of each year's start, and a little for that of codes and scores.
  const double reach_days = (score + 2) * season_days_per_score_ * 1.01 + 0.5;
  const auto batch_at = [&](double day, int64_t extra) {
    const double turn = std::floor(day / kYearDays);
    const auto row = static_cast<int64_t>(day - turn * kYearDays) + 1;  // the first after it
    return static_cast<int64_t>(turn) * all + std::min(all, (row * years_ + extra) / kBatch);
  };
  const int64_t first = batch_at(phase * kYearDays - std::min(reach_days, kYearDays / 2), 0);
  if (reach_days >= kYearDays / 4) return {first, first + all};
  return {first, std::min(first + all, batch_at(phase * kYearDays + reach_days, kBatch - 1))};
}

}  // namespace ombros::direct_sampling

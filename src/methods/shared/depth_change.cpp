#include "methods/shared/depth_change.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "statistics/monthly.hpp"

namespace ombros {
namespace {

constexpr double kLeastPower = 0.25;
constexpr double kMostPower = 3;
/// A month that misses a ratio by more gets a warning.
constexpr double kChangeTolerance = 0.03;

}  // namespace

/// Finds the map of one month from its observed days.
class DepthChange::MonthFit {
 public:
  explicit MonthFit(double wet_from_mm) : wet_from_mm_(wet_from_mm) {}

  void add(float mm, bool is_beside_rain) {
    days_ += 1;
    sum_mm_ += mm;
    sum_of_squares_ += static_cast<double>(mm) * mm;
    if (mm >= wet_from_mm_) {
      wet_mm_.push_back(mm);
    } else {
      dry_days_[is_beside_rain ? 1 : 0] += 1;
      trace_mm_ += mm;
    }
  }

  /// False if the map misses the factors.
  bool fit(const MonthChange& change, MonthMap& map) {
    map.scale = change.scale;
    if (change.mean == 1 && change.variance == 1 && change.dry_odds == 1) return true;
    if (wet_mm_.empty()) return true;  // ratios leave a rainless month as it is
    map.only_scales = false;
    map.trace_ratio = std::min(change.mean, 1.0);
    std::ranges::sort(wet_mm_);
    change_occurrence(change.dry_odds, map);

    const double mean_mm = sum_mm_ / days_;
    const double target_mm = change.mean * mean_mm;
    const double target_variance = change.variance * (sum_of_squares_ / days_ - mean_mm * mean_mm);
    double low = kLeastPower;
    double high = kMostPower;
    Moments reached;
    for (int halving = 0; halving < 16; ++halving) {  // the variance rises with the power
      map.b = std::sqrt(low * high);
      reached = meet_mean(target_mm, map);
      (reached.variance < target_variance ? low : high) = map.b;
    }
    return std::abs(reached.mean_mm / target_mm - 1) < kChangeTolerance &&
           std::abs(reached.variance - target_variance) <= kChangeTolerance * target_variance;
  }

 private:
  struct Moments {
    double mean_mm = 0;
    double variance = 0;
  };

  // The dry share p becomes k p / (1 - p + k p), for the ratio k on its odds.
  void change_occurrence(double dry_odds, MonthMap& map) {
    const double dry = dry_days_[0] + dry_days_[1];
    const auto wet = static_cast<double>(wet_mm_.size());
    const double more_dry = days_ * dry_odds * dry / (wet + dry_odds * dry) - dry;
    map.cut_mm = wet_from_mm_;
    map.light_mm = wet_mm_[wet_mm_.size() / 5];
    if (dry_odds > 1 && more_dry > 0) {
      const float cut_mm = wet_mm_[std::min(static_cast<size_t>(more_dry), wet_mm_.size() - 1)];
      const auto [first, end] = std::ranges::equal_range(wet_mm_, cut_mm);
      map.cut_mm = cut_mm;
      map.dried_at_cut = (more_dry - static_cast<double>(first - wet_mm_.begin())) /
                         static_cast<double>(end - first);
    } else if (dry_odds < 1) {
      const double beside = std::min(-more_dry, dry_days_[1]);
      map.wetted = {(-more_dry - beside) / std::max(dry_days_[0], 1.0),
                    beside / std::max(dry_days_[1], 1.0)};
    }
  }

  /// Sets `a` for the map's power so that the mean is met, as far as it can be.
  Moments meet_mean(double target_mm, MonthMap& map) const {
    double count = 0;
    double sum = 0;
    double squares = 0;
    const auto add = [&](double mm, double days) {
      const double power = std::pow(mm - map.cut_mm, map.b);
      count += days;
      sum += days * power;
      squares += days * power * power;
    };
    for (const float mm : wet_mm_) {
      if (mm >= map.cut_mm) add(mm, mm > map.cut_mm ? 1 : 1 - map.dried_at_cut);
    }
    const double wetted = map.wetted[0] * dry_days_[0] + map.wetted[1] * dry_days_[1];
    if (wetted > 0) add(map.light_mm, wetted);

    const double w = wet_from_mm_;
    const double base_mm = count * w + map.trace_ratio * trace_mm_;
    map.a = sum > 0 ? std::max(0.0, (target_mm * days_ - base_mm) / sum) : 0;
    const double mean_mm = (base_mm + map.a * sum) / days_;
    const double mean_square =
        (count * w * w + 2 * w * map.a * sum + map.a * map.a * squares) / days_;
    return {mean_mm, mean_square - mean_mm * mean_mm};
  }

  double wet_from_mm_;
  double days_ = 0;
  double sum_mm_ = 0;
  double sum_of_squares_ = 0;
  double trace_mm_ = 0;
  std::array<double, 2> dry_days_{};  ///< away from rain, and beside it
  std::vector<float> wet_mm_;
};

DepthChange::DepthChange(const Daily& record_mm, const ChangeFactors& factors, double wet_from_mm,
                         Warnings& warnings)
    : wet_from_mm_(static_cast<float>(wet_from_mm)) {
  std::vector<MonthFit> fits(kMonths, MonthFit(wet_from_mm_));
  for (int64_t day = record_mm.first_day; day < record_mm.end_day(); ++day) {
    if (std::isnan(record_mm.on(day))) continue;
    fits[month_of_day(day)].add(record_mm.on(day), record_mm.on(day - 1) >= wet_from_mm_ ||
                                                       record_mm.on(day + 1) >= wet_from_mm_);
  }
  std::vector<int> missed;
  for (int month = 0; month < kMonths; ++month) {
    if (!fits[month].fit(factors[month], months_[month])) missed.push_back(month);
  }
  if (missed.empty()) return;
  warnings.add(fmt::format(
      "the mean, variance and dry of inputs.change_factors cannot all be met in {}, so the rain "
      "comes only near them; mean alone keeps the variance as it is, and scale changes both",
      months_text(missed)));
}

float DepthChange::apply(float depth_mm, int month, bool is_beside_rain, double uniform) const {
  const MonthMap& map = months_[month];
  double mm = depth_mm;
  if (map.only_scales || std::isnan(mm)) return static_cast<float>(map.scale * mm);
  if (depth_mm < wet_from_mm_) {
    if (uniform >= map.wetted[is_beside_rain ? 1 : 0]) {
      return static_cast<float>(map.scale * map.trace_ratio * mm);
    }
    mm = map.light_mm;
  }
  if (mm < map.cut_mm || (mm == map.cut_mm && uniform < map.dried_at_cut)) return 0;
  return static_cast<float>(map.scale * (wet_from_mm_ + map.a * std::pow(mm - map.cut_mm, map.b)));
}

}  // namespace ombros

#pragma once

#include <vector>

#include "methods/neyman_scott/options.hpp"

namespace ombros::neyman_scott {

/// Monthly values of each statistic, observed or modelled; NaN where there is none.
class StatisticsTable {
 public:
  /// The row of the daily mean.
  static constexpr size_t kMean = 0;

  StatisticsTable() = default;
  StatisticsTable(std::vector<WeightedStatistic> statistics, size_t gauges)
      : statistics_(std::move(statistics)), gauges_(gauges) {
    Monthly unknown;
    unknown.fill(kUnknown);
    for (size_t row = 0; row < rows(); ++row) {
      values_.emplace_back(is_for_pairs(row) ? gauges * gauges : gauges, unknown);
    }
  }

  [[nodiscard]] const std::vector<WeightedStatistic>& statistics() const { return statistics_; }
  [[nodiscard]] const RainStatistic& statistic(size_t row) const {
    return statistics_[row].statistic;
  }
  [[nodiscard]] size_t rows() const { return statistics_.size(); }
  [[nodiscard]] size_t gauges() const { return gauges_; }
  [[nodiscard]] bool is_for_pairs(size_t row) const {
    return statistic(row).kind == StatisticKind::cross_correlation;
  }

  /// By gauge, or for pairs by a * gauges + b.
  [[nodiscard]] std::vector<Monthly>& operator[](size_t row) { return values_[row]; }
  [[nodiscard]] const std::vector<Monthly>& operator[](size_t row) const { return values_[row]; }

  /// The row of the statistic with this key, if there is one.
  [[nodiscard]] std::optional<size_t> find(std::string_view key) const {
    const auto found = std::ranges::find(statistics_, key, &WeightedStatistic::key);
    if (found == statistics_.end()) return std::nullopt;
    return found - statistics_.begin();
  }
  void scale_weight(size_t row, double factor) { statistics_[row].weight *= factor; }

  void remove(size_t row) {
    statistics_.erase(statistics_.begin() + static_cast<ptrdiff_t>(row));
    values_.erase(values_.begin() + static_cast<ptrdiff_t>(row));
  }

 private:
  std::vector<WeightedStatistic> statistics_;
  size_t gauges_ = 0;
  std::vector<std::vector<Monthly>> values_;
};

}  // namespace ombros::neyman_scott

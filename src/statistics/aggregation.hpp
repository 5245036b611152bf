#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ombros {

/// How the values of several steps make the value of one longer step.
enum class Aggregation : int8_t { sum, mean, least, greatest };

/// What a missing value does to its longer step.
enum class Gaps : int8_t { make_it_missing, count_as_zero };

/// Makes longer steps out of steps that arrive one by one, each with a value for every place.
/// Sums are taken in double precision and in time order, so they do not depend on how the steps
/// are cut into pieces.
class StepAggregator {
 public:
  /// Each longer step is made of `factor` steps.
  StepAggregator(int64_t places, int64_t factor, Aggregation rule = Aggregation::sum,
                 Gaps gaps = Gaps::make_it_missing);

  /// Takes whole steps as (time, place), and appends the longer steps that they complete.
  void add(std::span<const float> values, std::vector<float>& longer_steps);

 private:
  void accumulate(std::span<const float> step);

  int64_t factor_;
  Aggregation rule_;
  Gaps gaps_;
  std::vector<double> open_;  ///< the longer step in the making, at each place
  int64_t taken_ = 0;         ///< its steps so far
};

/// (time, place) to (longer step, place). Steps at the end that fill no longer step are dropped.
[[nodiscard]] std::vector<float> aggregate(std::span<const float> values, int64_t factor,
                                           int64_t places = 1, Aggregation rule = Aggregation::sum,
                                           Gaps gaps = Gaps::make_it_missing);

}  // namespace ombros

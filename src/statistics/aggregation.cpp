#include "statistics/aggregation.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>

namespace ombros {

StepAggregator::StepAggregator(int64_t places, int64_t factor, Aggregation rule, Gaps gaps)
    : factor_(factor), rule_(rule), gaps_(gaps), open_(places) {
  assert(places > 0 && factor > 0);
}

void StepAggregator::accumulate(std::span<const float> step) {
  const auto combine = [&](auto with) {
    for (size_t place = 0; place < step.size(); ++place) {
      const bool is_zero = gaps_ == Gaps::count_as_zero && std::isnan(step[place]);
      open_[place] = with(open_[place], is_zero ? 0.0 : step[place]);
    }
  };
  if (taken_ == 0) {
    combine([](double, double value) { return value; });
  } else if (rule_ == Aggregation::least) {
    combine([](double so_far, double v) { return std::isnan(v) ? v : std::min(so_far, v); });
  } else if (rule_ == Aggregation::greatest) {
    combine([](double so_far, double v) { return std::isnan(v) ? v : std::max(so_far, v); });
  } else {
    combine(std::plus<>());
  }
}

void StepAggregator::add(std::span<const float> values, std::vector<float>& longer_steps) {
  assert(values.size() % open_.size() == 0);
  const double divisor = rule_ == Aggregation::mean ? static_cast<double>(factor_) : 1;
  for (size_t first = 0; first < values.size(); first += open_.size()) {
    accumulate(values.subspan(first, open_.size()));
    if (++taken_ < factor_) continue;
    taken_ = 0;
    for (const double value : open_) longer_steps.push_back(static_cast<float>(value / divisor));
  }
}

std::vector<float> aggregate(std::span<const float> values, int64_t factor, int64_t places,
                             Aggregation rule, Gaps gaps) {
  std::vector<float> longer_steps;
  longer_steps.reserve(values.size() / factor);
  if (places == 1 && rule == Aggregation::sum && gaps == Gaps::make_it_missing) {
    // The same sums without a loop over places, which would take most of the time.
    for (auto first = values.begin(); values.end() - first >= factor; first += factor) {
      longer_steps.push_back(static_cast<float>(std::accumulate(first, first + factor, 0.0)));
    }
  } else {
    StepAggregator(places, factor, rule, gaps).add(values, longer_steps);
  }
  return longer_steps;
}

}  // namespace ombros

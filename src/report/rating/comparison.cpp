#include "report/rating/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace ombros::report {

Shares Comparison::shares() const {
  Shares shares;
  shares.add(values);
  return shares;
}

void Comparison::unrate() {
  for (Rated& value : values) value.rating = Rating::none;
}

int64_t Tally::size() const {
  int64_t size = 0;
  for (const Measure& measure : observed_) size += std::ssize(measure.values);
  return size;
}

void Tally::add(const Measures& simulated) {
  std::vector<float>& record = records_.emplace_back();
  record.reserve(size());
  for (const Measure& measure : simulated) {
    for (const double value : measure.values) record.push_back(static_cast<float>(value));
  }
  if (std::ssize(record) != size()) throw std::logic_error("a member has other statistics");
}

Comparisons Tally::compare(const std::string& site) const {
  Comparisons comparisons;
  std::vector<double> members(records_.size());
  size_t index = 0;
  for (const Measure& measure : observed_) {
    Comparison comparison{measure.statistic, site};
    bool has_values = false;
    for (const double observed : measure.values) {
      for (size_t r = 0; r < records_.size(); ++r) members[r] = records_[r][index];
      ++index;
      comparison.values.push_back(rate(observed, members));
      has_values |= !std::isnan(observed) || !std::isnan(comparison.values.back().median);
    }
    if (!measure.statistic.is_rated) comparison.unrate();
    if (has_values) comparisons.push_back(std::move(comparison));
  }
  return comparisons;
}

void blank(Measures& measures) {
  for (Measure& measure : measures) std::ranges::fill(measure.values, kUnknown);
}

}  // namespace ombros::report

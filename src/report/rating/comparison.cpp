#include "report/rating/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <stdexcept>

#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

/// The records of each fit.
using FitGroups = std::map<int64_t, std::vector<size_t>>;

/// The spread among the records of one fit, as a share of that among all. Where too few records
/// share a fit to measure it, theory gives 1 / sqrt(2): a fit to resampled years varies as much as
/// one record does.
double share_within_fits(std::span<const double> members, const FitGroups& groups) {
  constexpr double kFewestDegreesOfFreedom = 10;
  double squares = 0;
  double degrees = 0;
  std::vector<double> own;
  for (const auto& [fit, records] : groups) {
    own.clear();
    for (const size_t record : records) {
      if (!std::isnan(members[record])) own.push_back(members[record]);
    }
    if (own.size() < 2) continue;
    squares += variance(own) * static_cast<double>(own.size() - 1);
    degrees += static_cast<double>(own.size() - 1);
  }
  if (degrees < kFewestDegreesOfFreedom) return 1 / std::numbers::sqrt2;
  const double all = variance(members);
  return all > 0 ? std::min(1.0, std::sqrt(squares / degrees / all)) : 1;
}

void narrow_to_one_fit(std::vector<double>& members, const FitGroups& groups) {
  const double share = share_within_fits(members, groups);
  const double median = quantile(members, 0.5);
  for (double& member : members) member = median + share * (member - median);
}

/// Maxima and quantiles have one, and so has whatever rests on 0 in some members.
bool has_long_tail(const Statistic& statistic, const Rated& value) {
  return statistic.is_logarithmic || statistic.along.kind == Abscissa::Kind::return_periods ||
         statistic.along.kind == Abscissa::Kind::probabilities || value.low == 0;
}

}  // namespace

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

Comparisons Tally::compare(const std::string& site, std::span<const int64_t> fits) const {
  FitGroups groups;
  for (size_t record = 0; record < fits.size(); ++record) groups[fits[record]].push_back(record);
  Comparisons comparisons;
  std::vector<double> members(records_.size());
  size_t index = 0;
  for (const Measure& measure : observed_) {
    Comparison comparison{measure.statistic, site};
    bool has_values = false;
    for (const double observed : measure.values) {
      for (size_t r = 0; r < records_.size(); ++r) members[r] = records_[r][index];
      ++index;
      if (groups.size() > 1 && !std::isnan(observed)) narrow_to_one_fit(members, groups);
      Rated& value = comparison.values.emplace_back(rate(observed, members));
      if (value.rating == Rating::poor && has_long_tail(measure.statistic, value)) {
        value.surprise = surprise_if_skewed(observed, members);
      }
      has_values |= !std::isnan(observed) || !std::isnan(value.median);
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

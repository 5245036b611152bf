#include "methods/ds_series/neighbour_fill.hpp"

#include <algorithm>
#include <cassert>
#include <map>
#include <numeric>

#include "methods/shared/direct_sampling/season.hpp"
#include "numerics/cholesky.hpp"
#include "numerics/nonnegative_least_squares.hpp"
#include "statistics/series.hpp"

namespace ombros::ds_series {
namespace {

constexpr size_t kMostPredictors = 5;
constexpr int64_t kLeastDonors = 180;
/// The donor is one of so many on either side of the day's index.
constexpr int64_t kDonorsEachSide = 4;
constexpr double kDonorSeasonYears = 1.0 / 6;
/// Among this share of the wettest donors the indices lie far apart, so their rain is scaled.
constexpr double kSparseShare = 0.03;
constexpr float kMostScaling = 3;

}  // namespace

/// The training days that can fill one gauge from one set of neighbours.
class NeighbourFill::Donors {
 public:
  /// Drops the last neighbours until enough days have them all.
  Donors(const NeighbourFill& network, int gauge, std::vector<int> neighbours)
      : network_(network), gauge_(gauge), neighbours_(std::move(neighbours)) {
    collect();
    while (std::ssize(donors_) < kLeastDonors && neighbours_.size() > 1) {
      neighbours_.pop_back();
      collect();
    }
    assert(!donors_.empty());
    fit_weights();
    for (Donor& donor : donors_) {
      donor.index = index_of([&](int g) { return network.roots_[g][donor.t]; });
    }
    const auto wet = std::ranges::stable_partition(donors_, [](Donor d) { return d.index == 0; });
    std::ranges::sort(wet);
  }

  [[nodiscard]] float draw_mm(const std::vector<Daily>& gauges_mm, int64_t t,
                              Random& random) const {
    const float index = index_of([&](int g) { return std::sqrt(gauges_mm[g].values[t]); });
    const auto [first, end] = std::ranges::equal_range(donors_, index, {}, &Donor::index);
    const int64_t at = walk_from(first - donors_.begin() + random.below(end - first + 1),
                                 gauges_mm[gauge_].first_day + t, random);
    const Donor& donor = donors_[at];
    const float mm = network_.training_mm_[gauge_].values[donor.t];
    const bool is_sparse =
        static_cast<double>(at) > (1 - kSparseShare) * static_cast<double>(donors_.size());
    if (!is_sparse || donor.index == 0) return mm;
    const float ratio = index / donor.index;
    return mm * std::min(ratio * ratio, kMostScaling);
  }

 private:
  struct Donor {
    float index = 0;
    int32_t t = 0;
    auto operator<=>(const Donor&) const = default;
  };

  void collect() {
    std::vector<float> sums = network_.roots_[gauge_];
    for (const int g : neighbours_) {
      std::ranges::transform(sums, network_.roots_[g], sums.begin(), std::plus());
    }
    donors_.clear();
    for (int32_t t = 0; t < std::ssize(sums); ++t) {
      if (!std::isnan(sums[t])) donors_.push_back({sums[t], t});
    }
  }

  // With X'X = L L', the least squares of X w - y are those of L' w - L^-1 X'y.
  void fit_weights() {
    const int64_t count = std::ssize(neighbours_);
    Matrix<double> factor(count, count);
    std::vector<double> right(count);
    for (const Donor& donor : donors_) {
      for (int64_t i = 0; donor.index > 0 && i < count; ++i) {  // dry days add nothing
        const double x = network_.roots_[neighbours_[i]][donor.t];
        right[i] += x * network_.roots_[gauge_][donor.t];
        for (int64_t j = 0; j <= i; ++j)
          factor[i][j] += x * network_.roots_[neighbours_[j]][donor.t];
      }
    }
    for (int64_t i = 0; i < count; ++i) factor[i][i] += 1;  // two gauges may be copies
    [[maybe_unused]] const bool is_definite = factor_cholesky(factor);
    assert(is_definite);
    solve_lower(factor, right);
    std::vector<double> upper(count * count);
    for (int64_t i = 0; i < count; ++i) {
      for (int64_t j = 0; j <= i; ++j) upper[j * count + i] = factor[i][j];
    }
    weights_ = nonnegative_least_squares(upper, right);
  }

  [[nodiscard]] float index_of(const auto& root_at) const {
    double sum = 0;
    for (size_t i = 0; i < weights_.size(); ++i) sum += weights_[i] * root_at(neighbours_[i]);
    return static_cast<float>(sum);
  }

  /// Goes up or down from the place before donor `start`, past a random number of donors of the
  /// day's season. At an end it turns round.
  [[nodiscard]] int64_t walk_from(int64_t start, int64_t day, Random& random) const {
    const int64_t count = std::ssize(donors_);
    const int64_t first_day = network_.training_mm_[gauge_].first_day;
    const int64_t direction = 2 * random.below(2) - 1;
    int64_t to_pass = random.below(kDonorsEachSide);
    for (const int64_t step : {direction, -direction}) {
      for (int64_t at = step > 0 ? start : start - 1; at >= 0 && at < count; at += step) {
        const double apart = direct_sampling::season_phase(first_day + donors_[at].t - day);
        if (std::min(apart, 1 - apart) <= kDonorSeasonYears && to_pass-- == 0) return at;
      }
    }
    return std::min(start, count - 1);  // no donor is of that season
  }

  const NeighbourFill& network_;
  int gauge_;
  std::vector<int> neighbours_;
  std::vector<double> weights_;
  std::vector<Donor> donors_;  ///< by rising index
};

NeighbourFill::NeighbourFill(std::vector<Daily> training_mm)
    : training_mm_(std::move(training_mm)), order_(training_mm_.size()) {
  const size_t count = training_mm_.size();
  std::vector<int64_t> known_days;
  for (const Daily& gauge : training_mm_) {
    for (float& value : roots_.emplace_back(gauge.values)) value = std::sqrt(value);
    known_days.push_back(gauge.known_days());
  }
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, std::greater(), [&](int g) { return known_days[g]; });

  std::vector<double> correlations(count * count, kUnknown);
  for (size_t a = 0; a < count; ++a) {
    for (size_t b = 0; b < a; ++b) {
      correlations[a * count + b] = correlations[b * count + a] =
          series_correlation(roots_[a], roots_[b], kLeastDonors);
    }
  }
  for (size_t a = 0; a < count; ++a) {
    const double* row = &correlations[a * count];
    std::vector<int>& others = neighbours_.emplace_back();
    std::ranges::copy_if(order_, std::back_inserter(others),
                         [&](int b) { return !std::isnan(row[b]); });
    std::ranges::stable_sort(others, std::greater(), [&](int b) { return row[b]; });
  }
}

void NeighbourFill::fill(std::vector<Daily>& gauges_mm, Random& random) const {
  assert(gauges_mm.size() == training_mm_.size());
  for (const int gauge : order_) {
    std::map<std::vector<int>, std::vector<int64_t>> days_by_neighbours;
    std::vector<int> present;
    for (int64_t t = 0; t < gauges_mm[gauge].days(); ++t) {
      if (!std::isnan(gauges_mm[gauge].values[t])) continue;
      present.clear();
      for (const int g : neighbours_[gauge]) {
        if (!std::isnan(gauges_mm[g].values[t])) present.push_back(g);
        if (present.size() == kMostPredictors) break;
      }
      if (!present.empty()) days_by_neighbours[present].push_back(t);
    }
    for (const auto& [neighbours, days] : days_by_neighbours) {
      const Donors donors(*this, gauge, neighbours);
      for (const int64_t t : days)
        gauges_mm[gauge].values[t] = donors.draw_mm(gauges_mm, t, random);
    }
  }
}

}  // namespace ombros::ds_series

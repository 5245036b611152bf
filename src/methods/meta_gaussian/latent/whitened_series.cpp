#include "methods/meta_gaussian/latent/whitened_series.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>

#include "methods/meta_gaussian/covariance.hpp"

namespace ombros::meta_gaussian {

WhitenedSeries::WhitenedSeries(const VecchiaPattern& pattern)
    : pattern_(&pattern),
      steps_(pattern.event.steps()),
      values_(pattern.event.gauges(), steps_ + kLongestLag + kKernelBatch),
      errors_(values_),
      covariances_(pattern.separations_x_m.size()),
      weights_(pattern.batches(), kTiers * pattern.size * kSideBySide),
      steady_(pattern.event.gauges()) {
  const int64_t stride = errors_.view().stride;
  for (size_t gauge = 0; gauge < steady_.size(); ++gauge) {
    SteadyColumn& column = steady_[gauge];
    for (const VecchiaPattern::Use& use : pattern.uses[gauge]) {
      column.offsets.push_back(static_cast<int32_t>(use.gauge * stride + use.lag));
    }
    while (column.offsets.size() % 4 != 0) column.offsets.push_back(column.offsets.front());
    column.weights.resize(column.offsets.size());
  }
}

void WhitenedSeries::assign(std::span<const double> by_step) {
  for (int64_t gauge = 0; gauge < values_.rows(); ++gauge) {
    for (int64_t t = 0; t < steps_; ++t) values_[gauge][t] = by_step[t * values_.rows() + gauge];
  }
}

std::vector<double> WhitenedSeries::by_step() const {
  std::vector<double> all(steps_ * values_.rows());
  for (int64_t gauge = 0; gauge < values_.rows(); ++gauge) {
    for (int64_t t = 0; t < steps_; ++t) all[t * values_.rows() + gauge] = values_[gauge][t];
  }
  return all;
}

bool WhitenedSeries::set_parameters(const Parameters& parameters, Context& context) {
  const VecchiaPattern& pattern = *pattern_;
  const int64_t lags = std::ssize(pattern.lag_starts) - 1;
  const LagTerms terms = lag_terms(parameters, pattern.event.step_s, 0, lags);
  covariances_[VecchiaPattern::kVariance] = parameters.field_variance() + parameters.nugget();
  share_work(pattern.event, context, lags, [&](int64_t lag) {
    const int64_t first = pattern.lag_starts[lag];
    const int64_t count = pattern.lag_starts[lag + 1] - first;
    covariances_at_lag(terms, lag, std::span(pattern.separations_x_m).subspan(first, count),
                       std::span(pattern.separations_y_m).subspan(first, count),
                       covariances_.data() + first);
  });
  std::atomic<bool> is_regular = true;
  share_work(pattern.event, context, pattern.batches(), [&](int64_t batch) {
    if (solve_batch(batch)) {
      whiten_batch(batch);
    } else {
      is_regular = false;
    }
  });
  for (int64_t gauge = 0; gauge < values_.rows(); ++gauge) collect_steady_column(gauge);
  return is_regular;
}

bool WhitenedSeries::solve_batch(int64_t batch) {
  constexpr int64_t kMostEntries = (kMostNeighbours + 1) * (kMostNeighbours + 2) / 2;
  alignas(kCacheLineBytes) std::array<double, kMostEntries * kSideBySide> matrices;
  std::ranges::transform(pattern_->entries[batch], matrices.begin(),
                         [&](int32_t place) { return covariances_[place]; });
  return regress({pattern_->size, matrices.data(), pattern_->subsets[batch], weights_[batch]});
}

void WhitenedSeries::whiten_batch(int64_t batch) {
  const int64_t end = std::min(values_.rows(), (batch + 1) * kSideBySide);
  for (int64_t gauge = batch * kSideBySide; gauge < end; ++gauge) {
    filter(gauge, values_.view(), 0, steps_, errors_[gauge]);
  }
}

void WhitenedSeries::whiten(Context& context) {
  share_work(pattern_->event, context, pattern_->batches(),
             [&](int64_t batch) { whiten_batch(batch); });
}

// A tier writes past its end, and the next one writes over that.
void WhitenedSeries::filter(int64_t gauge, Rows<const double> series, int64_t first, int64_t end,
                            double* result) const {
  std::array<double, kMostNeighbours + 1> weights{};
  std::array<const double*, kMostNeighbours + 1> sources{};
  for (int64_t step = first, tier = tier_of(first); step < end; ++tier) {
    const int64_t until = tier + 1 < kTiers ? std::min(end, kTierStarts[tier + 1]) : end;
    const int64_t count = pattern_->neighbours_in_tier[gauge][tier];
    for (int64_t slot = 0; slot < count; ++slot) {
      const Neighbour& neighbour = pattern_->neighbours[gauge][slot];
      weights[slot] = weight(gauge, tier, slot);
      sources[slot] = series[neighbour.gauge] + (step - first - neighbour.lag);
    }
    weights[count] = weight(gauge, tier, pattern_->size - 1);
    sources[count] = series[gauge] + (step - first);
    weighted_sums(std::span(weights).first(count + 1), sources.data(), until - step,
                  result + (step - first));
    step = until;
  }
}

double WhitenedSeries::log_density() const {
  double sum = 0;
  for (int64_t gauge = 0; gauge < values_.rows(); ++gauge) {
    double squares = 0;
    multiply_transposed({1, 1, steps_}, errors_.view(gauge), errors_.view(gauge), {&squares, 0});
    sum -= (squares + static_cast<double>(steps_) * std::log(2 * std::numbers::pi)) / 2;
    for (int64_t tier = 0; tier < kTiers && kTierStarts[tier] < steps_; ++tier) {
      const int64_t until = tier + 1 < kTiers ? std::min(steps_, kTierStarts[tier + 1]) : steps_;
      sum += static_cast<double>(until - kTierStarts[tier]) *
             std::log(weight(gauge, tier, pattern_->size - 1));
    }
  }
  return sum;
}

void WhitenedSeries::collect_steady_column(int64_t gauge) {
  SteadyColumn& column = steady_[gauge];
  double* next = column.weights.data();
  double precision = 0;
  for (const VecchiaPattern::Use& use : pattern_->uses[gauge]) {
    const double entry = *next++ = weight(use.gauge, kTiers - 1, use.slot);
    precision += entry * entry;
  }
  column.precision = precision;
}

WhitenedSeries::Column WhitenedSeries::column(int64_t gauge, int64_t step,
                                              std::vector<double>& scratch) {
  const SteadyColumn& steady = steady_[gauge];
  Column column{&values_[gauge][step], errors_[0] + step, steady.offsets, steady.weights.data(),
                steady.precision};
  if (step >= kLongestLag && step + kLongestLag < steps_) return column;
  scratch.assign(steady.weights.size(), 0);
  double* next = scratch.data();
  column.weights = next;
  column.precision = 0;
  for (const VecchiaPattern::Use& use : pattern_->uses[gauge]) {
    const int64_t later = step + use.lag;
    const double entry = *next++ = later < steps_ ? weight(use.gauge, tier_of(later), use.slot) : 0;
    column.precision += entry * entry;
  }
  return column;
}

}  // namespace ombros::meta_gaussian

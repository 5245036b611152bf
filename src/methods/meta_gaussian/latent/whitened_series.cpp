#include "methods/meta_gaussian/latent/whitened_series.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>
#include <numeric>

#include "methods/meta_gaussian/covariance.hpp"

namespace ombros::meta_gaussian {

std::vector<double> by_step(const Matrix<double>& series, int64_t steps) {
  std::vector<double> all(steps * series.rows());
  for (int64_t gauge = 0; gauge < series.rows(); ++gauge) {
    for (int64_t t = 0; t < steps; ++t) all[t * series.rows() + gauge] = series[gauge][t];
  }
  return all;
}

WhitenedSeries::WhitenedSeries(const VecchiaPattern& pattern)
    : pattern_(&pattern),
      steps_(pattern.event.steps()),
      values_(pattern.event.gauges(), steps_ + kLongestLag + kKernelBatch),
      errors_(values_),
      covariances_(pattern.separations_x_m.size()),
      weights_(pattern.batches(), kTiers * pattern.size * kSideBySide),
      log_diagonals_(pattern.batches()),
      steady_(pattern.event.gauges()) {
  const int64_t stride = errors_.view().stride;
  for (size_t gauge = 0; gauge < steady_.size(); ++gauge) {
    SteadyColumn& column = steady_[gauge];
    for (const VecchiaPattern::Use& use : pattern.uses[gauge]) {
      column.offsets.push_back(static_cast<int32_t>(use.gauge * stride + use.lag));
      column.places.push_back(static_cast<int32_t>(&weight(use.gauge, 0, use.slot) - weights_[0]));
    }
    while (column.offsets.size() % 4 != 0) column.offsets.push_back(column.offsets.front());
    column.weights.resize(column.offsets.size());
  }
}

void WhitenedSeries::assign(std::span<const double> all) {
  for (int64_t gauge = 0; gauge < values_.rows(); ++gauge) {
    for (int64_t t = 0; t < steps_; ++t) values_[gauge][t] = all[t * values_.rows() + gauge];
  }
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
    if (!solve_batch(batch)) is_regular = false;
  });
  if (is_regular) whiten(context);
  return is_regular;
}

bool WhitenedSeries::solve_batch(int64_t batch) {
  constexpr int64_t kMostEntries = (kMostNeighbours + 1) * (kMostNeighbours + 2) / 2;
  alignas(kCacheLineBytes) std::array<double, kMostEntries * kSideBySide> matrices;
  std::ranges::transform(pattern_->entries[batch], matrices.begin(),
                         [&](int32_t place) { return covariances_[place]; });
  if (!regress({pattern_->size, matrices.data(), pattern_->subsets[batch], weights_[batch]})) {
    return false;
  }
  double sum = 0;
  for (int64_t tier = 0; tier < kTiers && kTierStarts[tier] < steps_; ++tier) {
    double product = 1;
    for (int64_t gauge = batch * kSideBySide;
         gauge < std::min(values_.rows(), (batch + 1) * kSideBySide); ++gauge) {
      product *= weight(gauge, tier, pattern_->size - 1);
    }
    const int64_t until = tier + 1 < kTiers ? std::min(steps_, kTierStarts[tier + 1]) : steps_;
    sum += static_cast<double>(until - kTierStarts[tier]) * std::log(product);
  }
  log_diagonals_[batch] = sum;
  return true;
}

void WhitenedSeries::whiten(Context& context) {
  // The last tier starts within a batch. Taken up again at the next, it keeps to its slab.
  constexpr int64_t kAfterTiers = in_whole_batches(kLongestLag);
  share_work(pattern_->event, context, pattern_->slabs(), [&](int64_t slab) {
    const int64_t end = pattern_->slab_starts[slab + 1];
    const int64_t first = slab == 0 ? std::min(kAfterTiers, end) : pattern_->slab_starts[slab];
    for (int64_t gauge = 0; gauge < values_.rows(); ++gauge) {
      if (slab == 0) filter(gauge, values_.view(), 0, first, errors_[gauge]);
      filter(gauge, values_.view(0, first), first, end, errors_[gauge] + first);
    }
  });
}

// A tier writes past its end, and the next one writes over that.
void WhitenedSeries::filter(int64_t gauge, Rows<const double> series, int64_t first, int64_t end,
                            double* result) const {
  std::array<double, kMostNeighbours + 1> weights;
  std::array<const double*, kMostNeighbours + 1> sources;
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

double WhitenedSeries::log_density(Context& context) const {
  std::vector<double> squares(pattern_->slabs());
  share_work(pattern_->event, context, pattern_->slabs(), [&](int64_t slab) {
    const int64_t first = pattern_->slab_starts[slab];
    const int64_t count = pattern_->slab_starts[slab + 1] - first;
    double sum = 0;
    for (int64_t gauge = 0; gauge < values_.rows(); ++gauge) {
      sum += dot_product(errors_[gauge] + first, errors_[gauge] + first, count);
    }
    squares[slab] = sum;
  });
  const double constant =
      static_cast<double>(pattern_->event.size()) * std::log(2 * std::numbers::pi);
  return std::accumulate(log_diagonals_.begin(), log_diagonals_.end(), 0.0) -
         std::accumulate(squares.begin(), squares.end(), constant) / 2;
}

void WhitenedSeries::collect_columns() {
  const double* last_tier = &weight(0, kTiers - 1, 0);
  for (SteadyColumn& column : steady_) {
    double precision = 0;
    for (size_t i = 0; i < column.places.size(); ++i) {
      const double entry = column.weights[i] = last_tier[column.places[i]];
      precision += entry * entry;
    }
    column.precision = precision;
  }
}

WhitenedSeries::Column WhitenedSeries::edge_column(Column column, int64_t gauge, int64_t step,
                                                   std::vector<double>& scratch) const {
  const SteadyColumn& steady = steady_[gauge];
  const std::vector<VecchiaPattern::Use>& uses = pattern_->uses[gauge];
  scratch.assign(steady.weights.size(), 0);
  double precision = 0;
  for (size_t i = 0; i < uses.size(); ++i) {
    const int64_t later = step + uses[i].lag;
    const double entry = (&weight(0, tier_of(later), 0))[steady.places[i]];
    scratch[i] = later < steps_ ? entry : 0;
    precision += scratch[i] * scratch[i];
  }
  column.weights = scratch.data();
  column.precision = precision;
  return column;
}

}  // namespace ombros::meta_gaussian

#include "methods/meta_gaussian/latent/neighbours.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>

#include "methods/meta_gaussian/covariance.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kCandidateGauges = 40;
constexpr int64_t kLagsOfGauge = kLongestLag + 1;
constexpr double kInfinite = std::numeric_limits<double>::infinity();
static_assert(kLagsOfGauge % kKernelBatch == 0);

/// Each gauge's place in the order in which the next is the furthest from all before it.
std::vector<int64_t> coarse_to_fine_ranks(const Event& event) {
  std::vector<int64_t> ranks(event.gauges());
  std::vector<double> gaps_m(event.gauges(), kInfinite);
  for (int64_t rank = 0; rank < event.gauges(); ++rank) {
    const int64_t next = std::ranges::max_element(gaps_m) - gaps_m.begin();
    ranks[next] = rank;
    gaps_m[next] = -1;
    for (int64_t gauge = 0; gauge < event.gauges(); ++gauge) {
      gaps_m[gauge] =
          std::min(gaps_m[gauge], distance_m(event.gauges_m[gauge], event.gauges_m[next]));
    }
  }
  return ranks;
}

/// Forward selection: each next neighbour is the candidate k with the largest
///     cov(target, k | chosen)^2 / var(k | chosen),
/// by which it lowers the target's variance. A partial Cholesky factor keeps both up to date.
class ForwardSelection {
 public:
  ForwardSelection(const Event& event, const Parameters& parameters)
      : event_(event),
        ranks_(coarse_to_fine_ranks(event)),
        variance_(parameters.field_variance() + parameters.nugget()) {
    for (int64_t lag = 0; lag < std::min(kLagsOfGauge, event.steps()); ++lag) {
      from_lag_.push_back(
          lag_terms(parameters, event.step_s, -static_cast<double>(lag), kLagsOfGauge));
    }
  }

  [[nodiscard]] std::vector<Neighbour> choose(int64_t target, int64_t count) const {
    const std::vector<int64_t> near =
        nearest_gauges(event_, event_.gauges_m[target], kCandidateGauges);
    const int64_t size = std::ssize(near) * kLagsOfGauge;
    std::vector<double> variances(size, variance_);  // infinite where it cannot be chosen
    for (int64_t k = 0; k < size; ++k) {
      const int64_t lag = k % kLagsOfGauge;
      const bool is_earlier = lag > 0 || ranks_[near[k / kLagsOfGauge]] < ranks_[target];
      if (!is_earlier || lag >= event_.steps()) variances[k] = kInfinite;
    }
    count = std::min<int64_t>(count, std::ranges::count(variances, variance_));
    std::vector<double> with_target(size);
    covariances_with({static_cast<int32_t>(target), 0}, near, with_target.data());
    Matrix<double> factor(count, size);
    std::vector<double> overlaps(count);
    std::vector<Neighbour> chosen;
    for (int64_t done = 0; done < count; ++done) {
      const int64_t best = most_useful(with_target, variances);
      chosen.push_back({static_cast<int32_t>(near[best / kLagsOfGauge]),
                        static_cast<int32_t>(best % kLagsOfGauge)});
      covariances_with(chosen.back(), near, factor[done]);
      for (int64_t j = 0; j < done; ++j) overlaps[j] = -factor[j][best];
      multiply_add({1, size, done}, {overlaps.data(), 0}, factor.view(), factor.view(done),
                   factor.view(done));
      const double scale = 1 / std::sqrt(variances[best]);
      const double explained = with_target[best] * scale;
      for (int64_t k = 0; k < size; ++k) {
        const double entry = factor[done][k] *= scale;
        variances[k] -= entry * entry;
        with_target[k] -= entry * explained;
      }
      variances[best] = kInfinite;
    }
    std::ranges::stable_sort(chosen, {}, &Neighbour::lag);
    return chosen;
  }

 private:
  /// Of the field, as (gauge of `near`, lag).
  void covariances_with(const Neighbour& reading, std::span<const int64_t> near,
                        double* result) const {
    const Point& to = event_.gauges_m[reading.gauge];
    for (const int64_t gauge : near) {
      const Point& from = event_.gauges_m[gauge];
      covariances_at(from_lag_[reading.lag], {to.x - from.x, to.y - from.y},
                     {result, kLagsOfGauge});
      result += kLagsOfGauge;
    }
  }

  [[nodiscard]] static int64_t most_useful(std::span<const double> with_target,
                                           std::span<const double> variances) {
    int64_t best = -1;
    double most = -1;
    for (int64_t k = 0; k < std::ssize(variances); ++k) {
      const double square = with_target[k] * with_target[k];
      if (variances[k] == kInfinite || square <= most * variances[k]) continue;
      best = k;
      most = square / variances[k];
    }
    assert(best >= 0);
    return best;
  }

  const Event& event_;
  std::vector<int64_t> ranks_;
  double variance_;
  std::vector<LagTerms> from_lag_;
};

}  // namespace

Neighbours choose_neighbours(const Event& event, const Parameters& parameters, int64_t count,
                             Context& context) {
  assert(count <= kMostNeighbours);
  const ForwardSelection selection(event, parameters);
  Neighbours neighbours(event.gauges());
  share_work(event, context, event.gauges(), [&](int64_t gauge) {
    context.poll();
    neighbours[gauge] = selection.choose(gauge, count);
  });
  return neighbours;
}

void share_work(const Event& event, Context& context, int64_t pieces,
                const std::function<void(int64_t)>& body) {
  constexpr int64_t kFewestGauges = 20;
  if (event.gauges() >= kFewestGauges) return context.parallel_for(pieces, body);
  for (int64_t piece = 0; piece < pieces; ++piece) body(piece);
}

}  // namespace ombros::meta_gaussian

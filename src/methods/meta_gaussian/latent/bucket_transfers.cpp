#include "methods/meta_gaussian/latent/bucket_transfers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace ombros::meta_gaussian {

double BucketTransfers::rate_mm_h(double latent) const {
  if (latent <= threshold_) return 0;
  return std::pow((latent - parameters_.a0) / parameters_.a1, 1 / parameters_.a2);
}

// Half of the sources are the next wet step, however long the dry spell between, and each doubling
// of the wet steps passed is half as likely. A move leaves all but its own step as wet or dry as
// they were, so its reverse is as likely.
BucketTransfers::Path BucketTransfers::random_path(int64_t gauge, int64_t step,
                                                   Random& random) const {
  const uint64_t bits = random.bits();
  const int64_t way = (bits >> 63U) != 0 ? 1 : -1;
  int64_t wet_steps = 1 + random.below(int64_t{1} << std::countr_zero(bits | 1U << 12U));
  const double* values = series_.values()[gauge];
  int64_t other = step;
  bool is_known = true;
  while (is_known && wet_steps > 0) {
    other += way;
    is_known =
        other >= 0 && other < event_.steps() && !event_.is_missing(other * event_.gauges() + gauge);
    wet_steps -= static_cast<int64_t>(is_known && values[other] > threshold_);
  }
  return {std::min(step, other) + 1, std::max(step, other), static_cast<double>(way),
          is_known ? std::optional(other) : std::nullopt};
}

bool BucketTransfers::has_room(int64_t gauge, const Path& path, double tips) const {
  for (int64_t t = path.first; t <= path.last; ++t) {
    const double fill = fills_[t * event_.gauges() + gauge] + path.sign * tips;
    if (fill < 0 || fill >= 1) return false;
  }
  return true;
}

// Moving z_i by m changes the log density by -m ((Q z)_i + m Q_ii / 2). The source's rate moves by
// a given amount, which stretches its z by the Jacobian (new rate / old rate)^(a2 - 1).
void BucketTransfers::try_transfer(int64_t gauge, int64_t step, Random& random) {
  const auto gain = [](const WhitenedSeries::Column& column, double move) {
    return -move * (column.slope() + move * column.precision / 2);
  };
  const double value = series_.values()[gauge][step];
  const double move = 1.5 * random.normal() * series_.usual_spread(gauge);
  if (std::max(value, value + move) <= threshold_) return;
  // A step that tipped has rain. Rounding could let the fills allow none, and keep it so for ever.
  if (value + move <= threshold_ && event_.is_wet(step * event_.gauges() + gauge)) return;
  const Path path = random_path(gauge, step, random);
  const double source_mm_h = path.source ? rate_mm_h(series_.values()[gauge][*path.source]) : 0;
  const double more_mm_h = rate_mm_h(value + move) - rate_mm_h(value);
  const double tips = more_mm_h / event_.tips_mm_h[gauge];
  if ((path.source && source_mm_h - more_mm_h <= event_.trace_mm_h) || !has_room(gauge, path, tips))
    return;

  const WhitenedSeries::Column own = series_.column(gauge, step, scratch_);
  const double needed = -random.exponential() - gain(own, move);
  if (!path.source) {
    if (needed >= 0) return;
    own.move(move);
  } else {
    const WhitenedSeries::Column source = series_.column(gauge, *path.source, source_scratch_);
    const double log_ratio = std::log1p(-more_mm_h / source_mm_h);
    const double source_move =
        (*source.value - parameters_.a0) * std::expm1(parameters_.a2 * log_ratio);
    own.move(move);
    if (gain(source, source_move) + (parameters_.a2 - 1) * log_ratio <= needed)
      return own.move(-move);
    source.move(source_move);
  }
  for (int64_t t = path.first; t <= path.last; ++t)
    fills_[t * event_.gauges() + gauge] += path.sign * tips;
}

void BucketTransfers::sweep(int64_t gauge, Random& random) {
  for (int64_t step = 0; step < event_.steps(); ++step) {
    if (!event_.is_missing(step * event_.gauges() + gauge)) try_transfer(gauge, step, random);
  }
}

}  // namespace ombros::meta_gaussian

#include "statistics/independent_events.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <utility>

namespace ombros {

IndependentEvents::IndependentEvents(int64_t window_steps, Kind kind, int64_t gap_steps)
    : window_(window_steps),
      reach_(window_steps - 1 + gap_steps),
      sign_(kind == Kind::maxima ? 1 : -1),
      totals_(std::bit_ceil<uint64_t>(window_ + 2 * reach_ + 2)) {
  assert(window_steps > 0 && gap_steps >= 0);
}

double IndependentEvents::signed_sum_from(int64_t first_step) const {
  const size_t mask = totals_.size() - 1;
  return totals_[(first_step + window_) & mask] - totals_[first_step & mask];
}

// No later rival has beaten the candidate. An earlier one may, on the flank of the last event.
void IndependentEvents::settle_candidate() {
  const int64_t first_step = std::exchange(candidate_, -1);
  for (int64_t rival = first_step - 1; rival >= std::max(known_from_, first_step - reach_);
       --rival) {
    if (signed_sum_from(rival) >= candidate_sum_) return;
  }
  // Adding 0 turns the -0 of a dry window into 0.
  events_.push_back({first_step, static_cast<float>(sign_ * candidate_sum_ + 0.0)});
}

void IndependentEvents::add(float depth_mm) {
  if (std::isnan(depth_mm)) {
    cut();
    known_from_ = ++next_step_;
    return;
  }
  const size_t mask = totals_.size() - 1;
  totals_[(next_step_ + 1) & mask] = totals_[next_step_ & mask] + sign_ * depth_mm;
  const int64_t first_step = ++next_step_ - window_;
  if (first_step < known_from_) return;
  ++windows_;
  const double sum = signed_sum_from(first_step);
  if (candidate_ < 0 || sum > candidate_sum_) {
    candidate_ = first_step;
    candidate_sum_ = sum;
  }
  if (first_step - candidate_ == reach_) settle_candidate();
}

void IndependentEvents::add(std::span<const float> depths_mm) {
  for (const float depth_mm : depths_mm) add(depth_mm);
}

void IndependentEvents::cut() {
  if (candidate_ >= 0) settle_candidate();
  known_from_ = next_step_;
}

std::vector<IndependentEvents::Event> IndependentEvents::take() {
  return std::exchange(events_, {});
}

double event_rate(double rank, double years) { return (rank - 0.44) / (years + 0.12); }

double event_rank(double rate, double years) { return rate * (years + 0.12) + 0.44; }

double storm_rate(double years) { return -std::log1p(-1 / years); }

double storm_return_period(double rate) { return -1 / std::expm1(-rate); }

double event_level(std::span<const double> depths_mm, double years, double rate) {
  const double rank = event_rank(rate, years);
  const int64_t count = std::ssize(depths_mm);
  if (count < 2 || !(rank >= 1) || rank > static_cast<double>(count)) return kUnknown;
  const int64_t above = std::min(static_cast<int64_t>(rank), count - 1);
  return std::lerp(depths_mm[above - 1], depths_mm[above], rank - static_cast<double>(above));
}

}  // namespace ombros

#include "methods/meta_gaussian/latent/likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "methods/meta_gaussian/kernels.hpp"
#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {
namespace {

// Each tip is spread over the steps since the one before, as far as it stays above a trace.
void spread_tips(const Event& event, int64_t gauge, const Parameters& parameters,
                 LatentState& state) {
  constexpr int64_t kLongestSpread = 7;
  const int64_t gauges = event.gauges();
  const double tip_mm_h = event.tips_mm_h[gauge];
  int64_t dry_steps = 0;
  for (int64_t i = gauge; i < event.size(); i += gauges) {
    if (!event.is_wet(i)) {
      dry_steps = event.is_missing(i) ? 0 : std::min(dry_steps + 1, kLongestSpread);
      continue;
    }
    const double share = 1 / static_cast<double>(dry_steps + 1);
    for (int64_t back = 0; back < dry_steps; ++back) {
      state.fills[i - back * gauges] = static_cast<double>(dry_steps - back) * share;
      state.reduced[i - (back + 1) * gauges] = std::pow(share * tip_mm_h, parameters.a2);
    }
    state.reduced[i] = std::pow(event.rates_mm_h[i] - state.fills[i] * tip_mm_h, parameters.a2);
    dry_steps = 0;
  }
}

}  // namespace

LatentState LatentState::start(const Event& event, const Parameters& parameters) {
  LatentState state{std::vector<double>(event.size(), -0.3 / parameters.a1)};
  for (int64_t i = 0; i < event.size(); ++i) {
    if (event.is_wet(i)) state.reduced[i] = std::pow(event.rates_mm_h[i], parameters.a2);
  }
  for (int64_t gauge = 0; gauge < event.gauges(); ++gauge) {
    if (!event.is_bucket(gauge)) continue;
    state.fills.resize(event.size() + event.gauges());
    spread_tips(event, gauge, parameters, state);
  }
  return state;
}

std::vector<double> LatentState::latent_values(const Event& event,
                                               const Parameters& parameters) const {
  std::vector<double> latent(event.size());
  for (int64_t i = 0; i < event.size(); ++i) {
    const double w = event.is_exact(i) ? std::pow(event.rates_mm_h[i], parameters.a2) : reduced[i];
    latent[i] = parameters.a0 + parameters.a1 * w;
  }
  return latent;
}

WetRates::WetRates(const Event& event, int64_t parts)
    : values_(static_cast<double>(event.size())),
      trace_mm_h_(event.trace_mm_h),
      usual_mm_h_(trace_mm_h_ > 0 ? event.mean_rate_mm_h() / (1 - event.dry_share()) : 0),
      parts_(parts) {}

double WetRates::dry_scale(const Parameters& parameters) const {
  if (trace_mm_h_ == 0) return parameters.a1;
  return parameters.latent_at(usual_mm_h_) - parameters.latent_at(trace_mm_h_);
}

void WetRates::clear() {
  for (Part& part : parts_) part.indices.clear();
  count_ = 0;
  sum_of_log_rates_ = 0;
}

void WetRates::add(int64_t index, double log_rate, int64_t part) {
  auto& [indices, log_rates, powers] = parts_[part];
  log_rates.resize(in_whole_batches(std::ssize(indices) + 1));
  log_rates[indices.size()] = log_rate;
  indices.push_back(index);
  ++count_;
  sum_of_log_rates_ += log_rate;
}

void WetRates::Line::apply(std::span<const double> before, double* after) const {
  std::ranges::transform(before, after, [*this](double z) { return offset + stretch * z; });
}

WetRates::Line WetRates::dry_line(const Parameters& from, const Parameters& to) const {
  const double stretch = dry_scale(to) / dry_scale(from);
  return {to.latent_at(trace_mm_h_) - stretch * from.latent_at(trace_mm_h_), stretch};
}

void WetRates::write_wet(const Parameters& parameters, double* values, int64_t part) {
  auto& [indices, log_rates, powers] = parts_[part];
  powers.resize(log_rates.size());
  powers_of(log_rates, parameters.a2, powers);
  for (size_t i = 0; i < indices.size(); ++i) {
    values[indices[i]] = parameters.a0 + parameters.a1 * powers[i];
  }
}

double WetRates::log_jacobian(const Parameters& parameters) const {
  return (values_ - count_) * std::log(dry_scale(parameters)) +
         count_ * std::log(parameters.a1 * parameters.a2) + (parameters.a2 - 1) * sum_of_log_rates_;
}

// The proposal is reversible for the whole normal, so staying put above the bound is exact.
double next_normal_below(double old, double bound, Random& random) {
  constexpr double kMemory = -0.8;
  constexpr double kFar = 1;
  if (bound < kFar) return draw_normal_below(random, bound);
  const double proposed = kMemory * old + std::sqrt(1 - kMemory * kMemory) * random.normal();
  return proposed <= bound ? proposed : old;
}

}  // namespace ombros::meta_gaussian

#include "methods/meta_gaussian/fit/block_likelihood.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <numbers>
#include <stdexcept>

#include "methods/meta_gaussian/covariance.hpp"

namespace ombros::meta_gaussian {

BlockLikelihood::BlockLikelihood(const Event& event, int64_t block_steps,
                                 const Parameters& parameters, const LatentState& state,
                                 Context& context)
    : event_(event),
      context_(context),
      block_steps_(std::min(block_steps, event.steps())),
      whole_blocks_(event.steps() / block_steps_),
      last_steps_(event.steps() % block_steps_),
      wet_rates_(event),
      current_{parameters,
               std::vector<double>(event.size() + kRowPadding),
               {event.gauges(), block_steps_},
               {1, 1}},
      proposed_(current_),
      gibbs_(event) {
  assert(event.tips_mm_h.empty());
  for (int64_t i = 0; i < event.size(); ++i) {
    if (event.is_wet(i)) wet_rates_.add(i, std::log(event.rates_mm_h[i]));
  }
  std::ranges::copy(state.latent_values(event, parameters), current_.latent.begin());
  if (!std::isfinite(propose(parameters))) {
    throw std::runtime_error("a chain stands where the gauges' covariance is singular");
  }
  accept();
}

LatentState BlockLikelihood::state() const {
  std::vector<double> reduced(event_.size());
  const Parameters& now = current_.parameters;
  for (int64_t i = 0; i < event_.size(); ++i) reduced[i] = (current_.latent[i] - now.a0) / now.a1;
  return {std::move(reduced)};
}

double BlockLikelihood::propose(const Parameters& parameters) {
  proposed_.parameters = parameters;
  wet_rates_.dry_line(current_.parameters, parameters)
      .apply(std::span(current_.latent).first(event_.size()), proposed_.latent.data());
  wet_rates_.write_wet(parameters, proposed_.latent.data());
  proposed_.log_density = gaussian_log_density(proposed_) + wet_rates_.log_jacobian(parameters);
  return proposed_.log_density;
}

// One recursion serves all blocks, and the shorter last one for as far as it reaches.
double BlockLikelihood::gaussian_log_density(State& state) {
  BlockLevinson& recursion = state.recursion;
  set_gauge_covariance(recursion, state.parameters, event_, block_steps_);
  const Rows<const double> blocks{state.latent.data(), block_steps_ * event_.gauges()};
  double sum = static_cast<double>(event_.size()) * std::log(2 * std::numbers::pi);
  for (int64_t k = 0; k < block_steps_; ++k) {
    if (!(k == 0 ? recursion.restart() : recursion.advance())) {
      return -std::numeric_limits<double>::infinity();
    }
    const int64_t count = whole_blocks_ + (k < last_steps_ ? 1 : 0);
    sum += static_cast<double>(count) * recursion.log_determinant() +
           recursion.squared_errors(blocks, count);
    if (k + 1 == last_steps_) state.last_block = recursion;
    if (k % 64 == 0) context_.poll();
  }
  return -sum / 2;
}

void BlockLikelihood::accept() {
  std::swap(current_, proposed_);
  has_precision_ = false;
}

void BlockLikelihood::redraw_unobserved(Random& random) {
  if (!std::exchange(has_precision_, true)) {
    precision_.assign(current_.recursion);
    if (last_steps_ > 0) last_precision_.assign(current_.last_block);
  }
  const double a0 = current_.parameters.a0;
  const Blocks last{whole_blocks_ * block_steps_, last_steps_ > 0 ? 1 : 0};
  current_.log_density -=
      gibbs_.sweep(precision_, {0, whole_blocks_}, a0, current_.latent, random) / 2;
  current_.log_density -= gibbs_.sweep(last_precision_, last, a0, current_.latent, random) / 2;
}

double block_iteration_seconds(const Event& event, int64_t block_steps) {
  constexpr double kSecondsPerProduct = 3.5e-11;
  constexpr double kSecondsPerValue = 1.5e-8;
  const auto steps = static_cast<double>(std::min(block_steps, event.steps()));
  const auto gauges = static_cast<double>(event.gauges());
  const auto values = static_cast<double>(event.size());
  const double size = steps * gauges;
  return kSecondsPerProduct * size * (3.5 * size * gauges + 1.5 * values) +
         kSecondsPerValue * (values + size * gauges);
}

}  // namespace ombros::meta_gaussian

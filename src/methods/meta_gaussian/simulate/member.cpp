#include "methods/meta_gaussian/simulate/member.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {

Member::Member(const MemberRules& rules, const Parameters& parameters, int64_t realization,
               Context& context)
    : rules_(rules), parameters_(parameters), realization_(realization) {
  Random wave_random(rules.seed, "meta-gaussian waves", realization);
  if (!rules.multigrid_neighbours || (rules.conditions != nullptr && rules.keep_mean)) {
    const double detail_m = rules.cell_m.value_or(parameters.c / 50);
    waves_.emplace(parameters, rules.step_s, detail_m, rules.waves, wave_random);
  }
  if (rules.conditions != nullptr) {
    Random random(rules.seed, "meta-gaussian conditions", realization);
    latent_ = LatentDraw::of(*rules.conditions, parameters, random, context);
    if (waves_)
      conditioner_.emplace(*rules.conditions, parameters, latent_, *waves_, rules.substeps, random,
                           context);
    if (rules.keep_mean) depth_factor_ = conditional_factor();
  } else if (rules.keep_mean && rules.fitted_rate_mm_h) {
    depth_factor_ = *rules.fitted_rate_mm_h / parameters.mean_rate_mm_h();
  }
}

// What the gauges caught over what the member puts into them. Both sums start from some usual
// wet values, so that a few drops cannot scale a whole field.
double Member::conditional_factor() const {
  constexpr double kHeadStart = 20;
  const Event& event = *rules_.conditions;
  std::vector<float> rates = conditioner_->at_gauges();
  Random random(rules_.seed, "meta-gaussian gauge noise", realization_);
  to_rain(rates, 1, random);
  const double wet_rate = event.wet_count() > 0
                              ? event.mean_rate_mm_h() / (1 - event.dry_share())
                              : parameters_.mean_rate_mm_h() / normal_cdf(-parameters_.a0);
  double observed = kHeadStart * wet_rate;
  double simulated = observed;
  for (int64_t i = 0; i < event.size(); ++i) {
    if (event.is_missing(i)) continue;
    observed += event.rates_mm_h[i];
    simulated += rates[i];
  }
  return observed / simulated;
}

// Without its noise the field has the variance 1 - sigma^2, and so less rain than a gauge.
// Stretched to variance 1 it has a gauge's distribution again, dry share included.
void Member::to_rain(std::span<float> values, double factor, Random& random) const {
  if (rules_.noise) {
    for (float& value : values) value += static_cast<float>(parameters_.sigma * random.normal());
  }
  const bool is_stretched = rules_.keep_mean && !rules_.noise;
  const double stretch = is_stretched ? 1 / std::sqrt(parameters_.field_variance()) : 1;
  apply_power_law({static_cast<float>(stretch / parameters_.a1),
                   static_cast<float>(-parameters_.a0 / parameters_.a1),
                   static_cast<float>(1 / parameters_.a2), static_cast<float>(factor)},
                  values);
}

std::vector<float> Member::field(const Lattice& lattice, const Steps& steps,
                                 Context& context) const {
  if (rules_.multigrid_neighbours) {
    Random random(rules_.seed, "meta-gaussian multigrid", realization_);
    const Multigrid multigrid{parameters_, rules_.step_s, *rules_.multigrid_neighbours,
                              rules_.conditions, latent_.values};
    return multigrid.simulate(lattice, steps, random, context);
  }
  std::vector<float> values = waves_->at(lattice, steps, context);
  if (conditioner_) conditioner_->correct(lattice, steps, values, context);
  return values;
}

std::vector<float> Member::depths_mm(const Lattice& lattice, const Steps& steps, int64_t piece,
                                     Context& context) const {
  std::vector<float> values = field(lattice, steps, context);
  const double factor = depth_factor_ * rules_.step_s / kHour;
  context.parallel_for(steps.count, [&](int64_t i) {
    Random random(rules_.seed, "meta-gaussian noise", realization_, steps.first + i, piece);
    to_rain(std::span(values).subspan(i * lattice.size(), lattice.size()), factor, random);
  });
  return values;
}

}  // namespace ombros::meta_gaussian

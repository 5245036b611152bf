#include "methods/meta_gaussian/fit/posterior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/errors.hpp"
#include "methods/meta_gaussian/fit/priors.hpp"
#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {

Posterior Posterior::from(const PosteriorDraws& stored) {
  Posterior posterior{stored.chains};
  for (const ParameterSpec& spec : kParameters) {
    const auto found = std::ranges::find(stored.parameters, spec.name, &ParameterDraws::name);
    if (found == stored.parameters.end()) {
      throw InputError(fmt::format("the posterior of model lacks {}; calibrate again", spec.name));
    }
    posterior.draws.resize(found->values.size());
    for (size_t i = 0; i < posterior.draws.size(); ++i) {
      posterior.draws[i].*spec.member = found->values[i];
    }
  }
  return posterior;
}

PosteriorDraws Posterior::stored() const {
  PosteriorDraws all{chains};
  for (const ParameterSpec& spec : kParameters) {
    all.parameters.push_back({spec.name, spec.unit, spec.meaning, values_of(spec)});
  }
  return all;
}

std::vector<double> Posterior::values_of(const ParameterSpec& spec) const {
  std::vector<double> values;
  values.reserve(draws.size());
  for (const Parameters& draw : draws) values.push_back(draw.*spec.member);
  return values;
}

Parameters Posterior::quantiles(double probability) const {
  Parameters result;
  for (const ParameterSpec& spec : kParameters) {
    result.*spec.member = quantile(values_of(spec), probability);
  }
  return result;
}

Diagnostics Posterior::diagnose() const {
  Diagnostics diagnostics{};
  for (size_t i = 0; i < kParameters.size(); ++i) {
    diagnostics[i] = diagnose_chains(values_of(kParameters[i]), chains);
  }
  return diagnostics;
}

void Posterior::unwrap_directions() {
  constexpr double kRadians = std::numbers::pi / 180;
  Point sum;
  for (const Parameters& draw : draws) {
    sum.x += std::cos(draw.direction * kRadians);
    sum.y += std::sin(draw.direction * kRadians);
  }
  const double centre = std::atan2(sum.y, sum.x) / kRadians;
  for (Parameters& draw : draws) draw.direction = nearest_angle(draw.direction, centre);
}

std::vector<std::string> unconverged(const Diagnostics& diagnostics,
                                     const std::vector<size_t>& free) {
  std::vector<std::string> texts;
  for (const size_t i : free) {
    const Convergence& found = diagnostics[i];
    if (found.rhat < kRhatLimit && found.ess_bulk >= kLeastEss) continue;
    texts.push_back(std::isnan(found.rhat)
                        ? fmt::format("{} (too few different draws)", kParameters[i].name)
                        : fmt::format("{} (R-hat {:.3f}, ESS {:.0f})", kParameters[i].name,
                                      found.rhat, std::floor(found.ess_bulk)));
  }
  return texts;
}

}  // namespace ombros::meta_gaussian

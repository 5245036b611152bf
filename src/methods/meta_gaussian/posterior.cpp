#include "methods/meta_gaussian/posterior.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "methods/meta_gaussian/priors.hpp"
#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {

Posterior Posterior::read(const Group& group) {
  const Array& first = group.at(kParameters.front().name);
  Posterior posterior{first.dimensions.at(0).size,
                      std::vector<Parameters>(element_count(first.dimensions))};
  for (const ParameterSpec& spec : kParameters) {
    const std::vector<double>& values = group.at(spec.name).as<double>();
    for (size_t i = 0; i < posterior.draws.size(); ++i) {
      posterior.draws[i].*spec.member = values.at(i);
    }
  }
  return posterior;
}

Group Posterior::to_group() const {
  const std::vector<Dimension> shape{{"chain", chains}, {"draw", length()}};
  Group group{{}, {{"inference_library", "ombros"}}};
  for (const Dimension& dimension : shape) {
    std::vector<int64_t> numbers(dimension.size);
    std::iota(numbers.begin(), numbers.end(), 0);
    group.add(dimension.name, {dimension}, std::move(numbers));
  }
  for (const ParameterSpec& spec : kParameters) {
    group.add(spec.name, shape, values_of(spec), spec.unit, spec.meaning);
  }
  return group;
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

#include "methods/meta_gaussian/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text.hpp"
#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {

Point Parameters::velocity_m_s() const {
  const double angle = direction * std::numbers::pi / 180;
  return {speed * std::cos(angle), speed * std::sin(angle)};
}

double Parameters::nugget() const { return std::max(sigma * sigma, 1e-6); }

double Parameters::latent_at(double rate_mm_h) const { return a0 + a1 * std::pow(rate_mm_h, a2); }

// E r^power = integral from a0 of ((z - a0) / a1)^(power / a2) phi(z) dz.
// The midpoint rule in s = sqrt(z - a0), in which the integrand starts smoothly.
double Parameters::mean_rate_mm_h(int power) const {
  constexpr int kNodes = 400;
  const double exponent = power / a2;
  const double width = std::sqrt(std::max(-a0, 0.0) + 8 + std::sqrt(exponent)) / kNodes;
  double sum = 0;
  for (int i = 0; i < kNodes; ++i) {
    const double s = (i + 0.5) * width;
    sum += std::pow(s * s / a1, exponent) * normal_pdf(a0 + s * s) * 2 * s;
  }
  return sum * width;
}

std::string variant_name(Variant variant) {
  return {static_cast<char>('A' + static_cast<int>(variant))};
}

Variant variant_named(const std::string& name) {
  if (name == "A") return Variant::a;
  return name == "B" ? Variant::b : Variant::c;
}

Parameters read_parameters(const Setting& given, Variant variant) {
  std::vector<std::string> names;
  std::vector<std::string> absent;
  for (const ParameterSpec& spec : kParameters) {
    names.emplace_back(spec.name);
    if (spec.is_in(variant) && given.find(spec.name) == nullptr) absent.emplace_back(spec.name);
  }
  given.allow_keys(names);
  if (!absent.empty()) {
    given.fail(fmt::format("lacks {}, which variant {} needs; give a number for each",
                           list_text(absent, names.size()), variant_name(variant)));
  }
  Parameters parameters;
  for (const ParameterSpec& spec : kParameters) {
    const Setting* setting = given.find(spec.name);
    if (setting == nullptr) continue;
    const double value = setting->number(spec.valid);
    if (!spec.is_in(variant) && value != parameters.*spec.member) {
      setting->fail(fmt::format(
          "has no effect in variant {}, where it is {}; remove it or choose variant {}",
          variant_name(variant), parameters.*spec.member, variant_name(spec.first_with)));
    }
    parameters.*spec.member = value;
  }
  return parameters;
}

}  // namespace ombros::meta_gaussian

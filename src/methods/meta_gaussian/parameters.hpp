#pragma once

#include <array>
#include <optional>
#include <string>

#include "core/catchment.hpp"
#include "core/setting.hpp"

namespace ombros::meta_gaussian {

/// The model of Benoit, Allard and Mariethoz (2018). A gauge reads the rate
///     r = ((z - a0) / a1)^(1 / a2) mm/h where z > a0, else 0,
/// where the standard normal z is a field of variance 1 - sigma^2 plus independent noise.
/// covariance.hpp has the field's correlation. The names are those of the paper and the store.
struct Parameters {
  double a0 = 0;
  double a1 = 1;
  double a2 = 1;
  double sigma = 0;
  double c = 1;  ///< m
  double gamma = 0.5;
  double d = 1;  ///< s
  double delta = 0.5;
  double beta = 0;
  double speed = 0;      ///< m/s
  double direction = 0;  ///< degrees anticlockwise from east, where the rain moves to

  [[nodiscard]] Point velocity_m_s() const;
  [[nodiscard]] double field_variance() const { return 1 - sigma * sigma; }
  /// sigma^2, but never so small that two gauges at one place make a matrix singular.
  [[nodiscard]] double nugget() const;
  /// The z at which a gauge reads this rate.
  [[nodiscard]] double latent_at(double rate_mm_h) const;
  /// Of a gauge, with dry steps counted.
  [[nodiscard]] double mean_rate_mm_h(int power = 1) const;

  void serialize(auto& archive) {
    archive(a0, a1, a2, sigma, c, gamma, d, delta, beta, speed, direction);
  }
};

/// A has no advection; A and B have an exponential, separable covariance; C is the whole model.
enum class Variant { a, b, c };

[[nodiscard]] std::string variant_name(Variant variant);
[[nodiscard]] Variant variant_named(const std::string& name);

struct ParameterSpec {
  const char* name;
  double Parameters::*member;
  const char* unit;
  const char* meaning;
  Range valid;
  bool is_scale;       ///< sampled as its logarithm
  Variant first_with;  ///< simpler variants leave it at its value in Parameters{}

  [[nodiscard]] bool is_in(Variant variant) const { return variant >= first_with; }
  [[nodiscard]] bool is_direction() const { return member == &Parameters::direction; }
};

inline constexpr std::array<ParameterSpec, 11> kParameters{{
    {"a0", &Parameters::a0, "1", "latent value at which rain starts", {-6, 6}, false, Variant::a},
    {"a1", &Parameters::a1, "1", "latent rise from dry to 1 mm/h", Range::above(0), true,
     Variant::a},
    {"a2", &Parameters::a2, "1", "exponent of the rate", {0.05, 5}, false, Variant::a},
    {"sigma", &Parameters::sigma, "1", "latent noise of a gauge", {0, 0.999}, true, Variant::a},
    {"c", &Parameters::c, "m", "range in space", Range::above(0), true, Variant::a},
    {"gamma", &Parameters::gamma, "1", "smoothness in space", {0.05, 1}, false, Variant::c},
    {"d", &Parameters::d, "s", "range in time", Range::above(0), true, Variant::a},
    {"delta", &Parameters::delta, "1", "smoothness in time", {0.05, 1}, false, Variant::c},
    {"beta", &Parameters::beta, "1", "interaction of space and time", {0, 1}, false, Variant::c},
    {"speed", &Parameters::speed, "m s-1", "speed of the rain", {0, 200}, false, Variant::b},
    {"direction",
     &Parameters::direction,
     "degree",
     "heading of the rain, anticlockwise from east",
     {-360, 360},
     false,
     Variant::b},
}};

/// Reads the experiment's `parameters`, which must be those of the variant.
[[nodiscard]] Parameters read_parameters(const Setting& given, Variant variant);

}  // namespace ombros::meta_gaussian

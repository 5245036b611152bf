#include "methods/downscale/simulate/model.hpp"

#include <algorithm>
#include <cmath>

namespace ombros::downscale {

double Scales::block_m() const { return std::sqrt(block_width_m * block_height_m); }

double ContrastLaw::relative_roughness(double roughness, double rate_mm_h) {
  return std::clamp(roughness / rate_mm_h, 0.01, 3.0);
}

double ContrastLaw::contrast(double roughness, double rate_mm_h) const {
  constexpr double kLeastRate = 1e-3;
  // Rain in lone cells has D = 4 m, which no gain reaches.
  constexpr double kMostRelative = 3;
  if (rate_mm_h <= 0) return 0;
  const double relative = factor *
                          std::pow(relative_roughness(roughness, rate_mm_h), roughness_power) *
                          std::pow(std::max(rate_mm_h, kLeastRate), rate_power);
  return rate_mm_h * std::min(relative, kMostRelative);
}

int season_of(Seconds instant) { return date_of(instant).month % 12 / 3; }

}  // namespace ombros::downscale

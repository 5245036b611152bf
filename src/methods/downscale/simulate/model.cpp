#include "methods/downscale/simulate/model.hpp"

#include <algorithm>
#include <cmath>

namespace ombros::downscale {

double Scales::block_m() const { return std::sqrt(block_width_m * block_height_m); }

double ContrastLaw::contrast(double roughness, double rate_mm_h) const {
  constexpr double kLeastRate = 1e-3;
  if (rate_mm_h <= 0) return 0;
  return rate_mm_h * factor *
         std::pow(std::max(roughness / rate_mm_h, kLeastRoughness), roughness_power) *
         std::pow(std::max(rate_mm_h, kLeastRate), rate_power);
}

int season_of(Seconds instant) { return date_of(instant).month % 12 / 3; }

}  // namespace ombros::downscale

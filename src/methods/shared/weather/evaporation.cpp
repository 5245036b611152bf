#include "methods/shared/weather/evaporation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "methods/shared/direct_sampling/season.hpp"

namespace ombros {

// R = 24 * 60 / pi * 0.082 * d * (s sin(lat) sin(dec) + cos(lat) cos(dec) sin(s)), with the inverse
// squared distance to the sun d, its declination dec, and the hour angle s of sunset.
double extraterrestrial_radiation_mj_m2(int64_t day, double latitude_deg) {
  constexpr double kPi = std::numbers::pi;
  const double angle = 2 * kPi * direct_sampling::season_phase(day + 1);
  const double nearness = 1 + 0.033 * std::cos(angle);
  const double declination = 0.409 * std::sin(angle - 1.39);
  const double latitude = latitude_deg * kPi / 180;
  const double sunset =  // clamped in polar night and day
      std::acos(std::clamp(-std::tan(latitude) * std::tan(declination), -1.0, 1.0));
  return std::max(0.0, 24 * 60 / kPi * 0.082 * nearness *
                           (sunset * std::sin(latitude) * std::sin(declination) +
                            std::cos(latitude) * std::cos(declination) * std::sin(sunset)));
}

double oudin_pet_mm(double radiation_mj_m2, double temperature_c) {
  return radiation_mj_m2 / 2.45 * std::max(temperature_c + 5, 0.0) / 100;
}

}  // namespace ombros

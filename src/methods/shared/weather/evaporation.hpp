#pragma once

#include <cstdint>

namespace ombros {

/// The sunshine that reaches the top of the atmosphere in a day, counted from 1970-01-01, in
/// MJ/m2 (FAO Irrigation and Drainage Paper 56, eq. 21 to 25).
[[nodiscard]] double extraterrestrial_radiation_mj_m2(int64_t day, double latitude_deg);

/// Potential evaporation in mm a day by the formula that Oudin et al. (2005) chose for
/// rainfall-runoff models, with the latent heat 2.45 MJ/kg:
///     pet = radiation / 2.45 * max(0, temperature + 5) / 100
[[nodiscard]] double oudin_pet_mm(double radiation_mj_m2, double temperature_c);

}  // namespace ombros

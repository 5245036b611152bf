#include "methods/world_record.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"

namespace ombros {
namespace {

/// The envelope of the greatest point depths ever measured, P = 422 mm (D / 1 h)^0.475, after
/// Jennings (1950). An accumulation that names no time is taken to last a month.
double world_record_mm(Seconds step) {
  return 422 * std::pow(static_cast<double>(step > 0 ? step : 30 * kDay) / kHour, 0.475);
}

}  // namespace

void warn_of_impossible_rain(const Block& block, Seconds step, Context& context) {
  if (block.variable != kPrecipitation) return;
  const auto limit_mm = static_cast<float>(world_record_mm(step));
  int beyond = 0;
  int negative = 0;
  for (const float depth_mm : std::get<std::vector<float>>(block.values)) {
    beyond |= static_cast<int>(depth_mm > limit_mm);
    negative |= static_cast<int>(depth_mm < 0);
  }
  if (negative != 0) context.warn("some simulated rain is negative; do not use these members");
  if (beyond == 0) return;
  context.warn(fmt::format(
      "some simulated rain is beyond the world's records, with more than {} mm in {}; do not use "
      "these members before you have checked the inputs' units, their largest values and the fit",
      count_text(std::llround(limit_mm)), step > 0 ? duration_text(step) : "one accumulation"));
}

}  // namespace ombros

#include "methods/shared/refits.hpp"

#include "core/random.hpp"

namespace ombros {

std::vector<int64_t> resampled_years(uint64_t seed, int64_t fit, int64_t years) {
  Random random(seed, "resampled years", fit);
  std::vector<int64_t> drawn(years);
  for (int64_t& year : drawn) year = random.below(years);
  return drawn;
}

void write_fit_index(int64_t member, int64_t fit, Sink& sink) {
  sink.write({fit_index_variable().name, {member}, {1}, std::vector{static_cast<int32_t>(fit)}});
}

}  // namespace ombros

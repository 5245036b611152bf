#include "methods/disaggregate/ladder.hpp"

#include <algorithm>
#include <cassert>
#include <functional>

namespace ombros::disaggregate {
namespace {

constexpr int64_t kMostParts = 12;

/// Into how many parts a block of `steps` steps is split first.
int64_t first_parts(int64_t steps) {
  if (steps <= kMostParts) return steps;
  for (int64_t parts = kMostParts; parts > 1; --parts) {
    if (steps % parts == 0 && steps / parts >= std::min<int64_t>(parts, 4)) return parts;
  }
  int64_t parts = 2;
  while (steps % parts != 0) ++parts;
  return parts;
}

}  // namespace

std::vector<Seconds> ladder_of(Seconds coarse, Seconds step,
                               std::span<const Seconds> record_steps) {
  assert(coarse > step && coarse % step == 0);
  std::vector<Seconds> offers(record_steps.begin(), record_steps.end());
  offers.insert(offers.end(), {kDay, 6 * kHour, kHour});
  std::vector<Seconds> rungs{coarse, step};
  for (const Seconds offer : offers) {
    const auto fits = [&](Seconds rung) {
      return rung != offer && std::max(rung, offer) % std::min(rung, offer) == 0;
    };
    if (step < offer && offer < coarse && std::ranges::all_of(rungs, fits)) rungs.push_back(offer);
  }
  std::ranges::sort(rungs, std::greater());

  std::vector<Seconds> ladder{coarse};
  for (const Seconds rung : rungs) {
    while (ladder.back() > rung)
      ladder.push_back(ladder.back() / first_parts(ladder.back() / rung));
  }
  return ladder;
}

}  // namespace ombros::disaggregate

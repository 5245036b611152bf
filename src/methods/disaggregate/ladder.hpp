#pragma once

#include <span>
#include <vector>

#include "core/calendar.hpp"

namespace ombros::disaggregate {

/// One step of the ladder: blocks of one length are split into parts.
struct Rung {
  Seconds block = 0;
  Seconds part = 0;
  Seconds origin = 0;  ///< an instant at which a block starts; they are numbered from it

  [[nodiscard]] int64_t parts() const { return block / part; }
  [[nodiscard]] Seconds start_of(int64_t number) const { return origin + number * block; }
};

/// The steps through which rain goes from `coarse` down to `step`, both included; each divides
/// the one before. They are a day, six hours and an hour where those fit, and the steps of the fine
/// records, so that each record serves down to its own. No rung has more than 12 parts unless its
/// number of parts is prime.
[[nodiscard]] std::vector<Seconds> ladder_of(Seconds coarse, Seconds step,
                                             std::span<const Seconds> record_steps);

}  // namespace ombros::disaggregate

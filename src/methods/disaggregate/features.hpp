#pragma once

// What makes two blocks alike. Their distance is sum_f (weight_f (a_f - b_f))^2.

#include <array>
#include <span>

#include "methods/disaggregate/sliding_blocks.hpp"

namespace ombros::disaggregate {

enum Feature : int8_t {
  kTotal,       ///< ln total
  kPrevious,    ///< sqrt(previous / (previous + total))
  kNext,        ///< likewise
  kPartBefore,  ///< sqrt(part / (part + the block's mean part)), which carries storms over edges
  kPartAfter,   ///< likewise
  kSeasonCosine,
  kSeasonSine,
  kClockCosine,
  kClockSine,
  kWarmth,  ///< the day's mean temperature
  kSpread,  ///< of a network: the standard deviation of sqrt(total / mean total)
  kTiming,  ///< the rain's centre of mass, from 0 at the block's start to 1 at its end
  kPeak,    ///< the wettest part's share of the total
  kFeatureCount
};

/// NaN where a feature is not known; it then does not count.
using Features = std::array<float, kFeatureCount>;

/// The features of the rain in and around a wet block. All others are unknown.
[[nodiscard]] Features rain_features(const Surroundings& rain, int64_t parts);

/// Sets the season and the time of day from the middle of a block.
void set_time_features(Seconds middle, Features& features);

/// kTiming.
[[nodiscard]] float timing_of(std::span<const float> parts_mm);

/// kSpread, over the gauges whose total is known.
[[nodiscard]] float spread_of(std::span<const float> totals_mm);

/// The weights for a block of this length, of which these features are known. kPeak has none.
[[nodiscard]] Features weights_for(const Features& known, Seconds block);

}  // namespace ombros::disaggregate

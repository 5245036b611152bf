#pragma once

#include <span>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros::disaggregate {

/// Consecutive steps of rain at every gauge. Steps are numbered from the ladder's origin.
struct Stretch {
  int64_t first = 0;
  int64_t gauges = 1;
  std::vector<float> depths_mm;  ///< (step, gauge)

  [[nodiscard]] std::span<const float> step(int64_t number) const {
    return std::span(depths_mm).subspan((number - first) * gauges, gauges);
  }
  [[nodiscard]] float at(int64_t number, int64_t gauge) const {
    return depths_mm[(number - first) * gauges + gauge];
  }
  [[nodiscard]] float& at(int64_t number, int64_t gauge) {
    return depths_mm[(number - first) * gauges + gauge];
  }
};

}  // namespace ombros::disaggregate

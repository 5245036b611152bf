#pragma once

#include <array>
#include <vector>

#include "core/context.hpp"
#include "methods/downscale/fit/archive.hpp"
#include "methods/downscale/simulate/model.hpp"

namespace ombros::downscale {

/// What one pass over the archive finds: when it rained, and where.
struct Survey {
  static constexpr float kWetMmH = 0.1F;

  /// The pieces in which an archive is surveyed.
  [[nodiscard]] static int64_t parts(const Archive& archive);
  [[nodiscard]] static Survey of_part(const Archive& archive, const Scales& scales, int64_t part,
                                      Context& context);
  /// Appends the next part.
  void add(const Survey& later);

  std::vector<float> rates_mm_h;  ///< each period's mean; NaN where it has no value
  double wet_values = 0;
  /// For two halves of the archive, which take turns day by day: each cell's rain, and the mean
  /// rain of the grid over the steps in which the cell has a value.
  std::array<std::vector<float>, 2> cell_rain;
  std::array<std::vector<float>, 2> grid_rain;

  void serialize(auto& archive) { archive(rates_mm_h, wet_values, cell_rain, grid_rain); }
};

}  // namespace ombros::downscale

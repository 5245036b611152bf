#pragma once

// One pass over a stack of fields, which leaves all that must be known of it without reading it.

#include <array>
#include <span>
#include <vector>

#include "core/catchment.hpp"
#include "core/grid_stack.hpp"
#include "methods/method.hpp"

namespace ombros::ds_fields {

/// The number of the step that starts at an instant, counted from 1970. A day that starts at
/// 06:00 has the number of its date, so that inputs with different day starts line up.
[[nodiscard]] constexpr int64_t step_number(Seconds start, Seconds step) {
  return floor_div(start + step / 2, step);
}

/// The line that splits the domain for the weather type.
struct SplitLine {
  Point from;
  Point to;

  /// From x and y of two points, or the grid's SW-NE diagonal if there are none.
  [[nodiscard]] static SplitLine of(std::span<const double> ends, const Grid& grid);
  /// 0 on the left of the line (north-west of the diagonal) and on it; 1 on its right.
  [[nodiscard]] int side(double x, double y) const {
    return (to.x - from.x) * (y - from.y) >= (to.y - from.y) * (x - from.x) ? 0 : 1;
  }
};

/// One field in a few numbers, over the cells that have a value; NaN where there are none.
struct Summary {
  static constexpr int kSlices = 12;

  int64_t cells = 0;
  float mean_mm = kMissing;
  float wet_share = kMissing;
  std::array<float, 2> side_mean_mm{kMissing, kMissing};
  /// The mean root of the rain in the driest twelfth of the cells, the next twelfth, and so on.
  std::array<float, kSlices> profile{};

  [[nodiscard]] static Summary of(std::span<const float> field, const Grid& grid,
                                  const SplitLine& line, float dry_mm);
  /// How unlike the distributions of two fields are.
  [[nodiscard]] float distance(const Summary& other) const;

  void serialize(auto& archive) { archive(cells, mean_mm, wet_share, side_mean_mm, profile); }
};

struct Survey {
  std::vector<Summary> steps;
  std::vector<bool> ever_known;  ///< by cell, over the steps that were asked about

  /// The stack outlives the stage.
  [[nodiscard]] static Stage stage(std::string name, const GridStack& stack, TimeAxis::Slice asked,
                                   SplitLine line, float dry_mm);
  [[nodiscard]] static Survey from(const StageResults& results);
};

}  // namespace ombros::ds_fields

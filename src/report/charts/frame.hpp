#pragma once

#include "report/charts/axis.hpp"
#include "report/charts/markup.hpp"

namespace ombros::report {

/// The rectangle of an SVG picture in which data are drawn, with its axes around it.
struct Frame {
  static constexpr double kLeft = 52;
  static constexpr double kTop = 6;
  static constexpr double kRightMargin = 12;
  static constexpr double kBottomMargin = 38;

  double width = 0;
  double height = 0;

  [[nodiscard]] double right() const { return kLeft + width; }
  [[nodiscard]] double bottom() const { return kTop + height; }

  /// Grid lines, labels and titles.
  [[nodiscard]] Html axes(const Axis& x_axis, const Scale& x, const Axis& y_axis,
                          const Scale& y) const;
  /// The whole picture. `description` is for those who cannot see it.
  [[nodiscard]] Html svg(const std::string& description, const Html& content) const;
};

}  // namespace ombros::report

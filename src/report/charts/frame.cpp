#include "report/charts/frame.hpp"

#include <fmt/core.h>

namespace ombros::report {

Html Frame::axes(const Axis& x_axis, const Scale& x, const Axis& y_axis, const Scale& y) const {
  constexpr double kLetterPixels = 6.2;
  std::string lines;
  Html x_labels;
  Html y_labels;
  for (const Tick& tick : x.ticks(kLetterPixels)) {
    lines += fmt::format("M{:.1f} {}v{:.0f}", x.pixel(tick.at), kTop, height + 3);
    x_labels += fmt::format(R"(<text x="{:.0f}" y="{:.0f}">{}</text>)", x.pixel(tick.at),
                            bottom() + 15, escaped(tick.label));
  }
  for (const Tick& tick : y.ticks(0)) {
    lines += fmt::format("M{} {:.1f}h{:.0f}", kLeft - 3, y.pixel(tick.at), width + 3);
    y_labels += fmt::format(R"(<text x="{}" y="{:.0f}">{}</text>)", kLeft - 5, y.pixel(tick.at) + 4,
                            escaped(tick.label));
  }
  return fmt::format(
      R"svg(<path class="rules" d="{}"/><path class="spine" d="M{} {}v{:.0f}h{:.0f}"/>)svg"
      R"svg(<g class="right">{}</g>{}<text class="name" x="{:.0f}" y="{:.0f}">{}</text>)svg"
      R"svg(<text class="name" transform="translate(11 {:.0f})rotate(-90)">{}</text>)svg",
      lines, kLeft, kTop, height, width, y_labels, x_labels, kLeft + width / 2, bottom() + 32,
      escaped(x_axis.title), kTop + height / 2, escaped(y_axis.title));
}

Html Frame::svg(const std::string& description, const Html& content) const {
  return fmt::format(R"(<svg viewBox="0 0 {:.0f} {:.0f}" role="img" aria-label="{}">{}</svg>)",
                     right() + kRightMargin, bottom() + kBottomMargin, escaped(description),
                     content);
}

}  // namespace ombros::report

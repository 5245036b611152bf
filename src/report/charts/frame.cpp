#include "report/charts/frame.hpp"

#include <fmt/format.h>

namespace ombros::report {

Html Frame::axes(const Axis& x_axis, const Scale& x, const Axis& y_axis, const Scale& y) const {
  constexpr double kLetterPixels = 6.2;
  std::string lines;
  Html x_labels;
  Html y_labels;
  for (const Tick& tick : x.ticks(x_axis.is_slanted ? 0 : kLetterPixels)) {
    const double at = x.pixel(tick.at);
    lines += fmt::format("M{:.1f} {}v{:.0f}", at, kTop, height + 3);
    const std::string place =
        x_axis.is_slanted ? fmt::format(R"svg(transform="translate({:.0f} {:.0f})rotate(-25)")svg",
                                        at + 5, bottom() + 11)
                          : fmt::format(R"(x="{:.0f}" y="{:.0f}")", at, bottom() + 15);
    x_labels += fmt::format("<text {}>{}</text>", place, escaped(tick.label));
  }
  x_labels += x_axis.is_slanted
                  ? ""
                  : fmt::format(R"(<text class="name" x="{:.0f}" y="{:.0f}">{}</text>)",
                                kLeft + width / 2, bottom() + 32, escaped(x_axis.title));
  for (const Tick& tick : y.ticks(0)) {
    lines += fmt::format("M{} {:.1f}h{:.0f}", kLeft - 3, y.pixel(tick.at), width + 3);
    y_labels += fmt::format(R"(<text x="{}" y="{:.0f}">{}</text>)", kLeft - 5, y.pixel(tick.at) + 4,
                            escaped(tick.label));
  }
  return fmt::format(
      R"svg(<path class="rules" d="{}"/><path class="spine" d="M{} {}v{:.0f}h{:.0f}"/>)svg"
      R"svg(<g class="right">{}</g><g class="{}">{}</g>)svg"
      R"svg(<text class="name" transform="translate(11 {:.0f})rotate(-90)">{}</text>)svg",
      lines, kLeft, kTop, height, width, y_labels, x_axis.is_slanted ? "slant" : "", x_labels,
      kTop + height / 2, escaped(y_axis.title));
}

Html Frame::svg(const std::string& description, const Html& content) const {
  return fmt::format(R"(<svg viewBox="0 0 {:.0f} {:.0f}" role="img" aria-label="{}">{}</svg>)",
                     right() + kRightMargin, bottom() + kBottomMargin, escaped(description),
                     content);
}

}  // namespace ombros::report

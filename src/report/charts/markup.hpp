#pragma once

// Text on its way into HTML or SVG.

#include <string>
#include <string_view>

namespace ombros::report {

/// Markup that is safe to put into a page as it is. Plain text reaches it through `escaped`.
using Html = std::string;

/// Text that stays text, in an element or in a quoted attribute.
[[nodiscard]] Html escaped(std::string_view text);

/// To three significant digits but without rounding whole numbers; a dash for NaN.
[[nodiscard]] std::string number_text(double value, int digits = 3);
/// "12 %", for a share of 0.12.
[[nodiscard]] std::string percent_text(double share);
/// "depth (mm)", or "skewness" without a unit.
[[nodiscard]] std::string with_unit(std::string_view quantity, std::string_view unit);

}  // namespace ombros::report
